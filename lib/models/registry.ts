import { GlucastError } from '../timeline/refusal';
import { ar2 } from './ar2';
import { composite, compositeNoAbsorption } from './composite/composite';
import { hold } from './hold';
import type { Model } from './model';

export const MODELS: Readonly<Record<string, Model>> = {
  hold,
  ar2,
  composite,
  'composite-no-absorption': compositeNoAbsorption,
};

export const DEFAULT_MODEL = 'hold';

export function modelNamed(name: string): Model {
  if (Object.hasOwn(MODELS, name)) return MODELS[name];
  throw new GlucastError(
    'unknown-model',
    `There is no model "${name}"; choose from ${Object.keys(MODELS).join(', ')}.`,
  );
}
