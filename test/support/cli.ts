import { execFile } from 'node:child_process';
import { join } from 'node:path';

const MAIN = join(__dirname, '../../dist/lib/cli/main.js');

/** Runs the built command as a user would. */
export function glucast(...args: string[]): Promise<{ code: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...args], { maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code) : 0, stdout, stderr }),
    );
  });
}
