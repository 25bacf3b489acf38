// A whole replay of the default model against OpenAPS's forecast, both under the referee, on the same people.
// Usage: npx tsx test/bench/replay-speed.ts [REGEX of people]
import { execFileSync } from 'node:child_process';
import { printTable } from './markdown';

const only = process.argv[2] ?? '';

function secondsPerPerson(command: string): number {
  const args = ['../shared/referee/score.mjs', '--json', '--only', only, '--run', command];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })).secondsPerPerson;
}

const peer = 'node ../shared/referee/oref0-replay.cjs {}';
const commands = [
  peer,
  ...['node dist/lib/cli/main.js', 'npx glucast'].map((start) => `${start} replay {} --learn-days 14 --jsonl`),
];
const seconds = commands.map(secondsPerPerson);
printTable(
  ['Command', 'Seconds a person', 'Times as fast'],
  commands.map((command, row) => [`\`${command}\``, seconds[row].toFixed(2), (seconds[0] / seconds[row]).toFixed(1)]),
);
