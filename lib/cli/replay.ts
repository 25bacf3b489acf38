import { replay } from '../evaluate/replay';
import { DEFAULT_MODEL, modelNamed, MODELS } from '../models/registry';
import { numberOption, onlyInput, readArguments } from './arguments';
import { INPUT_HELP, INPUT_OPTIONS, loadInput, reportInput } from './input';
import { Progress } from './progress';
import { writeReplayLines } from './replay-lines';

export const HELP = `Usage: glucast replay INPUT [options]

Plays a history as a live flow would have seen it.

  --model NAME     ${Object.keys(MODELS).join(', ')}
  --learn-days N   fit on the first N days
  --jsonl          one line of JSON for each later reading

${INPUT_HELP}`;

const OPTIONS = {
  ...INPUT_OPTIONS,
  model: { type: 'string' },
  'learn-days': { type: 'string' },
  jsonl: { type: 'boolean' },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, OPTIONS);
  const { model = DEFAULT_MODEL } = values;
  modelNamed(model);
  const learnDays = numberOption('learn-days', values['learn-days'], 0) ?? 0;
  const input = await loadInput(onlyInput(positionals), values);
  reportInput(input);
  const progress = new Progress();
  const steps = replay(input.records, {
    model,
    learnDays,
    settings: input.settings,
    onUnfitted: ({ message }) => console.error(`glucast: ${model} runs unfitted. ${message}`),
  });
  await writeReplayLines(steps, process.stdout);
  progress.clear();
}
