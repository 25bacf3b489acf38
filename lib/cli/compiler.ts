import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 has only V8's costly optimiser, and spends a third of a replay on compiling code that runs once a reading.
 * This keeps it to the hot loops. Later versions have a quick optimiser, and other flags.
 */
export function spareTheCompiler(): void {
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--max-inlined-bytecode-size=60');
}
