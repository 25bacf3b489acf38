// Scores models on the shared people and rewrites their rows in docs/results.md.
// Usage: tsx test/bench/models.ts [--print] [MODEL...]. With no names, every model; --print leaves the page alone.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { modelNamed, MODELS } from '../../lib/models/registry';
import { referee, replayCommand, ROOT, type Verdict } from './referee';

const PAGE = join(ROOT, 'docs/results.md');
const TABLE = /(?<=<!-- models -->\n)[^]*?(?=<!-- \/models -->)/;

const HEADER = [
  '| Model | 30 min | 60 min | 90 min | 120 min | Worst person | RMSE | Answered | In band | 15-min sensors | Causal |',
  '|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|',
];

/** A closed loop, an open-loop pump, and someone who injects. */
const CAUSAL_PEOPLE = '^(azt1d-01|uom-2308|uom-2314)$';

/** The shipped weights of `blend` were trained on these very people. */
function verdictOn(model: string): Verdict {
  if (model === 'blend') throw new Error('blend must be scored with weights that never saw the person.');
  return referee(replayCommand(model));
}

function rowOf(model: string): string {
  const { every5, every15 } = verdictOn(model);
  const { changedByFuture } = referee(replayCommand(model), '--causal', '--only', CAUSAL_PEOPLE);
  if (changedByFuture) process.exitCode = 1;
  const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
  const ends = (verdicts: Verdict['every5'], text: (verdict: Verdict['every5'][0]) => string) =>
    `${text(verdicts[0])} / ${text(verdicts.at(-1)!)}`;
  const cells = [
    `\`${model}\``,
    ...every5.map(({ ratio }) => ratio.toFixed(3)),
    ends(every5, ({ worstRatio }) => worstRatio.toFixed(2)),
    ends(every5, ({ rmse }) => rmse.toFixed(1)),
    percent(Math.min(...every5.map(({ answered }) => answered))),
    ends(every5, ({ inBand }) => `${Math.round(100 * inBand)}%`),
    ends(every15, ({ ratio }) => ratio.toFixed(2)),
    changedByFuture === 0 ? 'yes' : `no: ${changedByFuture} lines`,
  ];
  return `| ${cells.join(' | ')} |`;
}

/** Keeps the other models' rows, best at 30 minutes first. */
function writeRow(newRow: string): void {
  const page = readFileSync(PAGE, 'utf8');
  const rows = [newRow, ...TABLE.exec(page)![0].split('\n')];
  const ratioOf = (row: string) => Number(row.split('|')[2]);
  const kept = Object.keys(MODELS).flatMap((model) => rows.find((row) => row.startsWith(`| \`${model}\` |`)) ?? []);
  kept.sort((first, second) => ratioOf(first) - ratioOf(second));
  writeFileSync(PAGE, page.replace(TABLE, ['', ...HEADER, ...kept, '', ''].join('\n')));
}

const { values, positionals } = parseArgs({ options: { print: { type: 'boolean' } }, allowPositionals: true });
positionals.forEach(modelNamed);
console.log(HEADER.join('\n'));
for (const model of positionals.length > 0 ? positionals : Object.keys(MODELS)) {
  const row = rowOf(model);
  console.log(row);
  if (!values.print) writeRow(row);
}
