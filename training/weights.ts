import { createHash } from 'node:crypto';
import { Network, type StoredNetwork } from '../lib/models/blend/network';
import { Random } from '../lib/timeline/random';
import { type Recipe, trainNetwork } from './descent';
import type { Series } from './examples';
import { forecastTask } from './forecast-task';
import { lowRiskTask, withForecasts } from './low-risk-task';

export const SEED = 1;

export const FORECAST_RECIPE: Recipe = {
  members: 3,
  unitsPerMember: 24,
  examplesPerMember: 600_000,
  learningRate: 0.003,
  weightDecay: 0.3,
};

export const LOW_RISK_RECIPE: Recipe = {
  members: 2,
  unitsPerMember: 12,
  examplesPerMember: 500_000,
  learningRate: 0.003,
  weightDecay: 0.3,
};

export interface Weights {
  id: string;
  forecast: StoredNetwork;
  lowRisk: StoredNetwork;
}

export function trainWeights(series: Series[]): Weights {
  const random = new Random(SEED);
  const forecast = trainNetwork(forecastTask(series.flat(), random), FORECAST_RECIPE, random);
  const network = Network.from(forecast);
  const examples = series.flatMap((one) => withForecasts(one, network));
  const lowRisk = trainNetwork(lowRiskTask(examples, random), LOW_RISK_RECIPE, random);
  return { id: createHash('sha256').update(JSON.stringify(forecast)).digest('hex').slice(0, 12), forecast, lowRisk };
}
