// Scores models on the shared people and rewrites their rows in docs/results.md.
// Usage: tsx test/bench/models.ts [--print] [--missing] [MODEL...]
// With no names, every model. --missing passes over those that have a row; --print leaves the page alone.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { modelNamed, MODELS } from '../../lib/models/registry';
import { ROOT } from '../support/paths';
import { leftOutCommand } from './blend/folds';
import { referee, replayCommand, type Verdict } from './referee';

const PAGE = join(ROOT, 'docs/results.md');
const TABLE = /(?<=<!-- models -->\n)[^]*?(?=<!-- \/models -->)/;

const HEADER = [
  '| Model | 30 min | 60 min | 90 min | 120 min | Worst person | RMSE | Answered | In band | 15-min sensors | Causal |',
  '|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|',
];

/** A closed loop, an open-loop pump, and someone who injects. */
const CAUSAL_PEOPLE = '^(azt1d-01|uom-2308|uom-2314)$';

/** The shipped weights of `blend` were trained on these very people. */
function commandFor(model: string): string {
  return model === 'blend' ? leftOutCommand() : replayCommand(model);
}

function rowOf(model: string): string {
  const { every5, every15 } = referee(commandFor(model));
  const { changedByFuture } = referee(commandFor(model), '--causal', '--only', CAUSAL_PEOPLE);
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

const pageRows = () => TABLE.exec(readFileSync(PAGE, 'utf8'))![0].split('\n');
const rowAmong = (rows: string[], model: string) => rows.find((row) => row.startsWith(`| \`${model}\` |`));

/** Keeps the other models' rows, best at 30 minutes first, and names the models that have none. */
function writeRow(newRow: string): void {
  const rows = [newRow, ...pageRows()];
  const ratioOf = (row: string) => Number(row.split('|')[2]);
  const kept = Object.keys(MODELS).flatMap((model) => rowAmong(rows, model) ?? []);
  kept.sort((first, second) => ratioOf(first) - ratioOf(second));
  const missing = Object.keys(MODELS).flatMap((model) => (rowAmong(rows, model) ? [] : `\`${model}\``));
  const remark = missing.length > 0 ? [`Not scored: ${missing.join(', ')}.`, ''] : [];
  const table = ['', ...HEADER, ...kept, '', ...remark, ''].join('\n');
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(TABLE, table));
}

const options = { print: { type: 'boolean' }, missing: { type: 'boolean' } } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
positionals.forEach(modelNamed);
console.log(HEADER.join('\n'));
for (const model of positionals.length > 0 ? positionals : Object.keys(MODELS)) {
  if (values.missing && rowAmong(pageRows(), model)) continue;
  const row = rowOf(model);
  console.log(row);
  if (!values.print) writeRow(row);
}
