// Builds after an install from git, and before packing. npm also runs this for every `npx glucast` in a clone,
// where a second build would take far longer than the command.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (process.env.npm_command === 'exec' && existsSync('dist/lib/cli/main.js')) process.exit(0);
process.exit(spawnSync('npm run -s build', { stdio: 'inherit', shell: true }).status ?? 1);
