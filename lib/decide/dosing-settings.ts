import type { TpmParameters } from '../models/tpm/equations';
import { insulinMinutesFor, USUAL_CARB_MINUTES } from '../models/tpm/from-therapy';
import { refuse, type Refused } from '../timeline/refusal';
import {
  PLAUSIBLE_CARB_RATIO_GRAMS_PER_UNIT,
  PLAUSIBLE_ISF_MGDL_PER_UNIT,
  SHORTEST_INSULIN_DURATION_HOURS,
  type TherapyInForce,
} from '../timeline/therapy';
import { clamp, glucoseText, type GlucoseUnit, roundTo } from '../timeline/units';
import type { BolusRefusalCode } from './bolus-message';

/** A gram raises real glucose by 2 to 12 mg/dL, and the virtual patients' by 0.9 or more. With an ISF in mmol/L, it is 18 times less. */
const SMALLEST_RISE_MGDL_PER_GRAM = 0.7;

/** From the lowest temporary target of AndroidAPS to Loop's highest exercise target. */
const PLAUSIBLE_TARGET_MGDL = [70, 250];

/** The highest hard limit of AndroidAPS. */
export const LARGEST_BOLUS_UNITS = 60;
const LARGEST_ON_BOARD_UNITS = 100;

/** From the finest pump to the coarsest pen. Most pumps step by the default. */
const PLAUSIBLE_STEP_UNITS = [0.01, 2];
const USUAL_STEP_UNITS = 0.05;

/** How far a fitted setting may stray from the person's own. */
const FITTED_LEEWAY = 0.2;

const SHORTEST_INSULIN_MINUTES = insulinMinutesFor(SHORTEST_INSULIN_DURATION_HOURS);

/** What a fit suggests for one time of day. Null leaves the person's own. */
export interface Suggestion {
  isfMgdlPerUnit: number | null;
  carbRatioGramsPerUnit: number | null;
  insulinMinutes: number | null;
  carbMinutes: number | null;
}

export interface BolusLimits {
  maximumBolusUnits: number;
  maximumInsulinOnBoardUnits: number;
  bolusStepUnits: number;
}

export function isWithin(value: number, [lowest, highest]: number[]): boolean {
  return value >= lowest && value <= highest;
}

function missingSetting(name: string): Refused<BolusRefusalCode> {
  return refuse('missing-settings', `No ${name} is set, and it has no default.`);
}

function implausibleSetting(what: string, numbers: Record<string, number>): Refused<BolusRefusalCode> {
  return refuse('implausible-settings', `${what} is not plausible; check the setting and its unit.`, numbers);
}

function nearOwn(own: number, suggested?: number | null): number {
  return suggested ? clamp(suggested, own * (1 - FITTED_LEEWAY), own * (1 + FITTED_LEEWAY)) : own;
}

/** The TPM for a decision: the person's own settings if they can be trusted, moved a little towards a suggestion. */
export function trustedParameters(
  therapy: TherapyInForce,
  unit: GlucoseUnit,
  suggestion?: Suggestion,
): TpmParameters | Refused<BolusRefusalCode> {
  const { isfMgdlPerUnit, carbRatioGramsPerUnit, doubt } = therapy;
  if (doubt !== null) return refuse('doubtful-settings', doubt);
  if (therapy.underUnknownOverride) {
    return refuse('unknown-override', 'An override is running, and its uploader does not say how strong it is.');
  }
  if (isfMgdlPerUnit === null) return missingSetting('ISF');
  if (carbRatioGramsPerUnit === null) return missingSetting('carb ratio');
  if (!isWithin(isfMgdlPerUnit, PLAUSIBLE_ISF_MGDL_PER_UNIT)) {
    return implausibleSetting(`An ISF of ${glucoseText(isfMgdlPerUnit, unit)} a unit`, { isfMgdlPerUnit });
  }
  if (!isWithin(carbRatioGramsPerUnit, PLAUSIBLE_CARB_RATIO_GRAMS_PER_UNIT)) {
    return implausibleSetting(`A carb ratio of ${roundTo(carbRatioGramsPerUnit, 1)} g a unit`, {
      carbRatioGramsPerUnit,
    });
  }
  if (isfMgdlPerUnit / carbRatioGramsPerUnit < SMALLEST_RISE_MGDL_PER_GRAM) {
    const text = `An ISF of ${glucoseText(isfMgdlPerUnit, unit)} beside a carb ratio of ${roundTo(carbRatioGramsPerUnit, 1)} g`;
    return implausibleSetting(text, { isfMgdlPerUnit, carbRatioGramsPerUnit });
  }
  const isf = nearOwn(isfMgdlPerUnit, suggestion?.isfMgdlPerUnit);
  const insulinMinutes = nearOwn(insulinMinutesFor(therapy.insulinDurationHours), suggestion?.insulinMinutes);
  return {
    isfMgdlPerUnit: isf,
    riseMgdlPerGram: isf / nearOwn(carbRatioGramsPerUnit, suggestion?.carbRatioGramsPerUnit),
    insulinMinutes: Math.max(SHORTEST_INSULIN_MINUTES, insulinMinutes),
    carbMinutes: { ...USUAL_CARB_MINUTES, medium: nearOwn(USUAL_CARB_MINUTES.medium, suggestion?.carbMinutes) },
  };
}

/** The middle of the target range, as in Loop. */
export function trustedTarget(
  { targetMgdl: range }: TherapyInForce,
  unit: GlucoseUnit,
): { targetMgdl: number } | Refused<BolusRefusalCode> {
  if (range === null) return missingSetting('target');
  const [lowMgdl, highMgdl] = range;
  if (lowMgdl <= highMgdl && range.every((end) => isWithin(end, PLAUSIBLE_TARGET_MGDL))) {
    return { targetMgdl: (lowMgdl + highMgdl) / 2 };
  }
  const text = `A target of ${glucoseText(lowMgdl, unit)} to ${glucoseText(highMgdl, unit)}`;
  return implausibleSetting(text, { lowMgdl, highMgdl });
}

export function trustedLimits(limits: Partial<BolusLimits>): BolusLimits | Refused<BolusRefusalCode> {
  const { maximumBolusUnits, maximumInsulinOnBoardUnits, bolusStepUnits = USUAL_STEP_UNITS } = limits;
  if (maximumBolusUnits === undefined) return missingSetting('maximum bolus');
  if (maximumInsulinOnBoardUnits === undefined) return missingSetting('maximum insulin on board');
  if (!isWithin(maximumBolusUnits, [0, LARGEST_BOLUS_UNITS])) {
    return implausibleSetting(`A maximum bolus of ${maximumBolusUnits} U`, { maximumBolusUnits });
  }
  if (!isWithin(maximumInsulinOnBoardUnits, [0, LARGEST_ON_BOARD_UNITS])) {
    const text = `A maximum insulin on board of ${maximumInsulinOnBoardUnits} U`;
    return implausibleSetting(text, { maximumInsulinOnBoardUnits });
  }
  if (!isWithin(bolusStepUnits, PLAUSIBLE_STEP_UNITS)) {
    return implausibleSetting(`A step of ${bolusStepUnits} U`, { bolusStepUnits });
  }
  return { maximumBolusUnits, maximumInsulinOnBoardUnits, bolusStepUnits };
}
