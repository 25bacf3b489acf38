import { type FittedModel, FEWEST_FORECAST_STEPS, type Forecaster, type Training } from '../models/model';
import { modelNamed } from '../models/registry';
import { sampleGrid } from '../timeline/grid';
import { presentAt } from '../timeline/present';
import { isRefused, type Refused } from '../timeline/refusal';
import { quantile } from '../timeline/statistics';
import { STEP_MS } from '../timeline/time';
import { roundTo } from '../timeline/units';

/** Fewer errors than this give no usable 5th percentile. */
const FEWEST_ERRORS = 60;

/** Neighbouring forecasts err alike, so more than this many add time but no knowledge. */
const MOST_FORECASTS = 1500;

/** The 5th and 95th percentile of past errors at each step. Undefined for a model that brings its own band. */
function errorBandOf(forecaster: Forecaster, { timeline, from, to }: Training): FittedModel['errorBand'] {
  const readings = timeline.readings(from, to);
  const stride = Math.ceil(readings.length / MOST_FORECASTS);
  const errorsByStep: number[][] = [];
  for (let index = 0; index < readings.length; index += stride) {
    const present = presentAt(timeline, readings[index].time);
    const prediction = present && forecaster(present);
    if (!prediction || isRefused(prediction)) continue;
    if (prediction.band) return undefined;
    const steps = Math.min(prediction.glucoseMgdl.length, Math.floor((to - present.time) / STEP_MS));
    const truth = sampleGrid(timeline, present.time + steps * STEP_MS, steps).glucoseMgdl;
    for (let step = 0; step < steps; step++) {
      const errorMgdl = truth[step + 1] - prediction.glucoseMgdl[step];
      errorsByStep[step] ??= [];
      if (Number.isFinite(errorMgdl)) errorsByStep[step].push(errorMgdl);
    }
  }
  if (errorsByStep.length < FEWEST_FORECAST_STEPS || errorsByStep.some((errors) => errors.length < FEWEST_ERRORS)) {
    return undefined;
  }
  return {
    lowMgdl: errorsByStep.map((errors) => roundTo(Math.min(0, quantile(errors, 0.05)), 1)),
    highMgdl: errorsByStep.map((errors) => roundTo(Math.max(0, quantile(errors, 0.95)), 1)),
  };
}

export function fitModel(name: string, training: Training): FittedModel | Refused {
  const model = modelNamed(name);
  const fit = model.fit?.(training) ?? { parameters: undefined };
  if (isRefused(fit)) return fit;
  const errorBand = errorBandOf(model.forecaster(fit.parameters), training);
  return { model: name, parameters: fit.parameters, errorBand, from: training.from, to: training.to };
}
