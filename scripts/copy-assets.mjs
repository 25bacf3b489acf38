// Node-RED looks for a node's editor page and icons beside its compiled file.
import { chmodSync, cpSync } from 'node:fs';

cpSync('nodes', 'dist/nodes', { recursive: true, filter: (path) => !path.endsWith('.ts') });
chmodSync('dist/lib/cli/main.js', 0o755);
