// Lets `npm start` and `npm test` work from a fresh clone: installs what is missing, then builds.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(`node_modules/${name}`),
);

// Installing runs the build too, through the `prepare` script.
const command = installed ? 'npm run -s build' : 'npm ci --include=dev';
process.exit(spawnSync(command, { stdio: 'inherit', shell: true }).status ?? 1);
