import type { Present } from '../timeline/present';
import { STEP_MS } from '../timeline/time';
import { clamp } from '../timeline/units';
import { knownEffectMgdl } from './tpm/equations';
import { parametersFromTherapy } from './tpm/from-therapy';

export interface MissedMeal {
  /** When glucose began to appear. */
  since: number;
  /** What has appeared so far, so the meal was at least this large. */
  estimatedGrams: number;
}

/** For someone without settings: an adult's. */
const TYPICAL_ISF_MGDL_PER_UNIT = 50;
const TYPICAL_CARB_RATIO_GRAMS_PER_UNIT = 10;

const LONGEST_RISE_STEPS = 24;
const SMALLEST_RISE_MGDL = 30;
const DRIFT_MGDL_PER_STEP = 2;
const SMALLEST_EXCESS_MGDL = 45;
const RECOVERED_MGDL = 90;
const MEAL_LEAD_STEPS = 18;
const SMALLEST_MEAL_GRAMS = 10;

export function missedMeal({ grid, reading, therapy }: Present): MissedMeal | null {
  const { glucoseMgdl, nowIndex, carbGrams } = grid;
  const riseMgdlFrom = (slot: number): number => reading.glucoseMgdl - Math.max(RECOVERED_MGDL, glucoseMgdl[slot]);
  const starts: number[] = [];
  for (let slot = nowIndex - LONGEST_RISE_STEPS; slot < nowIndex - 2; slot++) {
    if (riseMgdlFrom(slot) >= SMALLEST_RISE_MGDL) starts.push(slot);
  }
  if (starts.length === 0) return null;
  const parameters = parametersFromTherapy({
    ...therapy,
    isfMgdlPerUnit: therapy.isfMgdlPerUnit ?? TYPICAL_ISF_MGDL_PER_UNIT,
    carbRatioGramsPerUnit: therapy.carbRatioGramsPerUnit ?? TYPICAL_CARB_RATIO_GRAMS_PER_UNIT,
  });
  if (!parameters) return null;
  const knownMgdl = knownEffectMgdl(grid, parameters);
  const appearedMgdl = (slot: number): number => riseMgdlFrom(slot) - (knownMgdl[nowIndex] - knownMgdl[slot]);
  const excessMgdl = (slot: number): number => appearedMgdl(slot) - DRIFT_MGDL_PER_STEP * (nowIndex - slot);
  const start = starts.reduce((best, slot) => (excessMgdl(slot) > excessMgdl(best) ? slot : best));
  if (excessMgdl(start) < SMALLEST_EXCESS_MGDL) return null;
  const loggedGrams = carbGrams.subarray(start - MEAL_LEAD_STEPS, nowIndex + 1).reduce((all, grams) => all + grams);
  if (loggedGrams >= SMALLEST_MEAL_GRAMS) return null;
  return {
    since: grid.start + start * STEP_MS,
    estimatedGrams: clamp(5 * Math.round(appearedMgdl(start) / parameters.riseMgdlPerGram / 5), 5, 150),
  };
}
