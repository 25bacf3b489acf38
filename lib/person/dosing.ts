import type { BolusRefusalCode } from '../decide/bolus-message';
import { gramsToClearLow } from '../decide/carbs-to-eat';
import { type Suggestion, trustedParameters } from '../decide/dosing-settings';
import { isFresh } from '../decide/glucose-checks';
import { gridKnownAt } from '../decide/known-inputs';
import { DEFAULT_SUSPEND_THRESHOLD_MGDL } from '../decide/suspend-rule';
import { tpmCurve } from '../models/tpm/curve';
import type { TpmParameters } from '../models/tpm/equations';
import { PLANNED_STEPS, type Present } from '../timeline/present';
import { isRefused, type Refused } from '../timeline/refusal';
import { runningAt, type TherapyInForce } from '../timeline/therapy';
import { DAY_MS } from '../timeline/time';
import { minuteOfDay } from '../timeline/zone';
import { FITTED_THERAPY } from './fitted-therapy';
import type { Person } from './person';

interface Outlook {
  /** Doses and meals up to this time are in the curve. */
  knownUpTo: number;
  parameters: TpmParameters;
  curveMgdl: Float64Array;
}

/** Needs change, so a fit that nothing has renewed for this long is ignored. */
const SUGGESTION_DAYS = 60;

/** Forecast, alerts and suspend all ask for the same curve. */
const outlooks = new WeakMap<Present, Outlook>();

export function suspendThresholdOf({ settings }: Person): number {
  return settings.suspendThresholdMgdl ?? DEFAULT_SUSPEND_THRESHOLD_MGDL;
}

/** Undefined unless the person has opted in to fitted settings. */
export function suggestionAt(person: Person, timeZone: string, time: number): Suggestion | undefined {
  const fitted = person.settings.usesFittedSettings ? person.memory.read(FITTED_THERAPY) : null;
  if (!fitted || time - fitted.to > SUGGESTION_DAYS * DAY_MS) return undefined;
  const minute = minuteOfDay(time, timeZone);
  const period = fitted.periods.findLast((entry) => entry.minuteOfDay <= minute) ?? fitted.periods.at(-1);
  const needsFactor = runningAt(person.timeline, 'override', time)?.insulinNeedsFactor ?? 1;
  const overridden = (value?: number | null): number | null => (value ? value / needsFactor : null);
  return {
    isfMgdlPerUnit: overridden(period?.isfMgdlPerUnit),
    carbRatioGramsPerUnit: overridden(period?.carbRatioGramsPerUnit),
    insulinMinutes: fitted.insulinTimeMinutes,
    carbMinutes: fitted.carbTimeMinutes,
  };
}

export function parametersOf(
  person: Person,
  therapy: TherapyInForce,
  time: number,
): TpmParameters | Refused<BolusRefusalCode> {
  const unit = person.settings.unit ?? therapy.displayUnit ?? 'mg/dL';
  return trustedParameters(therapy, unit, suggestionAt(person, therapy.timeZone, time));
}

function outlookOf(person: Person, now: number): Outlook | null {
  const present = person.present(now);
  if (!present || !isFresh(present, now)) return null;
  const { timeline, time, therapy } = present;
  const lastTimeOf = (kind: 'bolus' | 'meal'): number => timeline.latest(kind, now)?.time ?? time;
  const knownUpTo = Math.max(time, lastTimeOf('bolus'), lastTimeOf('meal'));
  const cached = outlooks.get(present);
  if (cached?.knownUpTo === knownUpTo) return cached;
  const parameters = parametersOf(person, therapy, time);
  if (isRefused(parameters)) return null;
  const grid = knownUpTo > time ? gridKnownAt(present, knownUpTo, PLANNED_STEPS) : present.grid;
  const outlook = { knownUpTo, parameters, curveMgdl: tpmCurve(grid, parameters) };
  outlooks.set(present, outlook);
  return outlook;
}

/** Six hours in 5-minute steps, the first one after the latest reading. Null if that is stale, or settings are lacking. */
export function curveIfNobodyActs(person: Person, now: number): ArrayLike<number> | null {
  return outlookOf(person, now)?.curveMgdl ?? null;
}

/** Fast carbs to head off or end a low. Null where the model cannot run, or sees no low within two hours. */
export function carbsToEatGrams(person: Person, now: number): number | null {
  const outlook = outlookOf(person, now);
  return outlook && gramsToClearLow(outlook.curveMgdl, person.lowMgdl, outlook.parameters);
}
