import { parseArgs, type ParseArgsConfig } from 'node:util';
import { GlucastError, messageOf } from '../timeline/refusal';

type OptionsConfig = NonNullable<ParseArgsConfig['options']>;

type Values<Options extends OptionsConfig> = {
  [Name in keyof Options]?: Options[Name]['type'] extends 'boolean' ? boolean : string;
};

/** `parseArgs` takes `--carbs -5` for two options; joined, the number reaches the check that can explain it. */
function joinNegativeNumbers(args: string[]): string[] {
  return args.reduce<string[]>((joined, arg) => {
    const isValue = /^-[\d.]/.test(arg) && /^--[\w-]+$/.test(joined.at(-1) ?? '');
    return isValue ? joined.with(-1, `${joined[joined.length - 1]}=${arg}`) : [...joined, arg];
  }, []);
}

export function readArguments<const Options extends OptionsConfig>(
  args: string[],
  options: Options,
): { values: Values<Options>; positionals: string[] } {
  try {
    const { values, positionals } = parseArgs({ args: joinNegativeNumbers(args), options, allowPositionals: true });
    return { values: values, positionals };
  } catch (error) {
    throw new GlucastError('bad-option', `${messageOf(error).split(/\.\s/)[0]}; --help lists the options.`);
  }
}

export function onlyInput(positionals: string[]): string {
  if (positionals.length === 1) return positionals[0];
  throw new GlucastError('bad-option', 'Give one INPUT: a Nightscout URL, an export folder or a CSV file.');
}

export function numberOption(
  name: string,
  text: string | undefined,
  lowest = -Infinity,
  highest = Infinity,
): number | undefined {
  if (text === undefined) return undefined;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text.trim())) {
    throw new GlucastError('bad-option', `--${name} must be a number such as 2 or 2.5, not "${text}".`);
  }
  const value = Number(text);
  if (value >= lowest && value <= highest) return value;
  const range = highest === Infinity ? `at least ${lowest}` : `from ${lowest} to ${highest}`;
  throw new GlucastError('bad-option', `--${name} must be ${range}, not ${text}.`);
}
