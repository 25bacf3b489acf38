import type { Present } from '../../timeline/present';
import { inputsAt } from './inputs';
import { Network } from './network';
import weights from './weights.json';

/** Made by `npm run train`; docs/models/blend.md credits the data. */
export const FORECAST_NETWORK = Network.from(weights.forecast);
export const LOW_RISK_NETWORK = Network.from(weights.lowRisk);

/** The forecast network's last run, before anything personal is added. */
export interface NetworkRun {
  present: Present;
  inputs: Float64Array;
  outputs: Float64Array;
}

let lastRun: NetworkRun | undefined;

/** The forecast and the low risk ask in turn about the same instant. The next instant overwrites the result. */
export function networkRunAt(present: Present): NetworkRun {
  if (lastRun?.present !== present) {
    const inputs = inputsAt(present);
    lastRun = { present, inputs, outputs: FORECAST_NETWORK.run(inputs) };
  }
  return lastRun;
}
