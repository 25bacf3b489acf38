import { STEP_MINUTES } from '../timeline/time';
import { HIGH_MGDL, LOW_MGDL } from '../timeline/reading-rules';
import { glucoseText, type GlucoseUnit, roundTo } from '../timeline/units';
import type { SuspendReason } from './suspend-message';

export const DEFAULT_SUSPEND_THRESHOLD_MGDL = 70;
export const CAUTIOUS_SUSPEND_THRESHOLD_MGDL = 85;

/** Tandem's and Medtronic's horizon. */
const TREND_MINUTES = 30;
const MODEL_MINUTES = 90;
const SHORTEST_SUSPEND_MINUTES = 14;
const VERY_HIGH_MGDL = 250;

export interface SuspendEvidence {
  glucoseMgdl: number;
  isRising: boolean;
  trendMgdlPerMinute: number | null;
  /** If nobody acts. Null where the model cannot run. */
  curveMgdl: ArrayLike<number> | null;
  thresholdMgdl: number;
  /** Null while basal runs. */
  suspendedForMinutes: number | null;
  unit: GlucoseUnit;
}

export function judgeSuspend(evidence: SuspendEvidence): { suspend: boolean; reason: SuspendReason } {
  const { glucoseMgdl, trendMgdlPerMinute, curveMgdl, thresholdMgdl, suspendedForMinutes, unit } = evidence;
  const numbers = { glucoseMgdl: roundTo(glucoseMgdl, 1), thresholdMgdl };
  const now = `glucose is ${glucoseText(glucoseMgdl, unit)}`;
  const lowMgdl = Math.max(LOW_MGDL, thresholdMgdl);
  const suspend = (code: SuspendReason['code'], why: string): { suspend: boolean; reason: SuspendReason } => ({
    suspend: true,
    reason: { code, message: `Suspend basal: ${now}${why}.`, numbers },
  });
  if (glucoseMgdl < lowMgdl) return suspend('low', '');
  const isSoaring = glucoseMgdl > VERY_HIGH_MGDL && evidence.isRising;
  if (!isSoaring && glucoseMgdl + TREND_MINUTES * (trendMgdlPerMinute ?? 0) < lowMgdl) {
    return suspend('trend-low', ' and falling towards a low');
  }
  if (glucoseMgdl <= HIGH_MGDL) {
    const lowestMgdl = Math.min(...Array.from(curveMgdl ?? []).slice(0, MODEL_MINUTES / STEP_MINUTES));
    if (lowestMgdl < thresholdMgdl) return suspend('predicted-low', ', and a low is predicted');
    if ((suspendedForMinutes ?? Infinity) < SHORTEST_SUSPEND_MINUTES) return suspend('not-recovered', '');
  }
  return {
    suspend: false,
    reason: { code: 'recovered', message: `Resume basal: ${now} and no low is in sight.`, numbers },
  };
}
