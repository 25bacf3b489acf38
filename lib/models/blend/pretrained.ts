import type { Present } from '../../timeline/present';
import { inputsAt } from './inputs';
import { Network } from './network';
import { overdoseFallMgdl } from './overdose';
import weights from './weights.json';

/** Made by `npm run train`; docs/models/blend.md credits the data. */
export const FORECAST_NETWORK = Network.fromStored(weights.forecast);
export const LOW_RISK_NETWORK = Network.fromStored(weights.lowRisk);

/** What is made of an instant before anything personal is added. */
export interface NetworkRun {
  present: Present;
  inputs: number[];
  outputs: number[];
  overdoseFallMgdl: number[] | undefined;
}

let lastRun: NetworkRun | undefined;

/** The forecast and the low risk ask in turn about the same instant. The next instant overwrites the result. */
export function networkRunAt(present: Present): NetworkRun {
  if (lastRun?.present !== present) {
    const inputs = inputsAt(present);
    lastRun = { present, inputs, outputs: FORECAST_NETWORK.run(inputs), overdoseFallMgdl: overdoseFallMgdl(present) };
  }
  return lastRun;
}
