import type { FittedModel, Forecaster, Prediction } from '../models/model';
import { modelNamed } from '../models/registry';
import { insulinOnBoard, carbsOnBoardGrams } from '../timeline/on-board';
import type { Present } from '../timeline/present';
import { freshLimitMinutes } from '../timeline/reading-rules';
import { isRefused, messageOf, refuse, type Refused } from '../timeline/refusal';
import { DAY_MS, minutesBetween, STEP_MINUTES } from '../timeline/time';
import { directionOf } from '../timeline/trend';
import { clamp, fromMgdl, mmolOf, roundTo } from '../timeline/units';
import type { Forecast, ForecastPoint } from './forecast-message';
import { fittedSlot, type Person } from './person';

/** A curve beyond these says only "very low" or "very high". */
const LOWEST_SHOWN_MGDL = 20;
const HIGHEST_SHOWN_MGDL = 600;

function shownMgdl(glucoseMgdl: number): number {
  return roundTo(clamp(glucoseMgdl, LOWEST_SHOWN_MGDL, HIGHEST_SHOWN_MGDL), 1);
}

/** Until a model has erred on this person, its band is as wide as the hold's on typical people. */
function typicalErrorMgdl(minutes: number): number {
  return 5 * minutes ** 0.58;
}

function pointsOf({ glucoseMgdl: curve, band }: Prediction, errorBand: FittedModel['errorBand']): ForecastPoint[] {
  return Array.from(curve, (value, step) => {
    const minutes = (step + 1) * STEP_MINUTES;
    const glucoseMgdl = shownMgdl(value);
    const lowMgdl = shownMgdl(band?.lowMgdl[step] ?? value + (errorBand?.lowMgdl[step] ?? -typicalErrorMgdl(minutes)));
    const highMgdl = shownMgdl(
      band?.highMgdl[step] ?? value + (errorBand?.highMgdl[step] ?? typicalErrorMgdl(minutes)),
    );
    const [glucoseMmol, lowMmol, highMmol] = [mmolOf(glucoseMgdl), mmolOf(lowMgdl), mmolOf(highMgdl)];
    return { minutes, glucoseMgdl, lowMgdl, highMgdl, glucoseMmol, lowMmol, highMmol };
  });
}

/** Unknown for someone whose doses we never see: 0 would claim that there is none. */
function insulinOnBoardUnits(person: Person, { timeline, grid, therapy, time }: Present): number | null {
  const lastDose = timeline.latest('bolus', time) ?? timeline.latest('temp-basal', time);
  if (person.doseSupply.sources().length === 0 && (!lastDose || time - lastDose.time > DAY_MS)) return null;
  const { bolusUnits, netBasalUnits } = insulinOnBoard(timeline, grid, therapy.insulinDurationHours);
  return roundTo(bolusUnits + netBasalUnits, 2);
}

/** Runs one model for one person, and picks up newly fitted parameters as they are stored. */
export class Forecasting {
  private running?: { fitted: FittedModel | null; forecaster: Forecaster };

  constructor(
    private readonly person: Person,
    readonly model: string,
  ) {
    modelNamed(model);
  }

  /** Undefined before the first reading. A model that fails leaves the reading itself, for the alerts. */
  forecast(now: number): Forecast | undefined {
    const { person } = this;
    const present = person.present(now);
    if (!present) return undefined;
    const { reading, trendMgdlPerMinute: trend, sensorIntervalMinutes } = present;
    const { name, unit, timeZone } = person.display(now);
    const ageMinutes = Math.max(0, minutesBetween(reading.time, now));
    const stale = ageMinutes > freshLimitMinutes(sensorIntervalMinutes);
    const outlook = stale
      ? refuse('stale', `The last reading is ${Math.floor(ageMinutes)} minutes old.`, { ageMinutes })
      : this.predict(present);
    return {
      type: 'forecast',
      person: name,
      simulated: Boolean(person.settings.simulated),
      unit,
      timeZone,
      time: reading.time,
      ageMinutes: roundTo(ageMinutes, 1),
      stale,
      sensorIntervalMinutes,
      glucoseMgdl: roundTo(reading.glucoseMgdl, 1),
      glucoseMmol: mmolOf(reading.glucoseMgdl),
      trendMgdlPerMinute: trend === null ? null : roundTo(trend, 2),
      trendMmolPerMinute: trend === null ? null : roundTo(fromMgdl(trend, 'mmol/L'), 3),
      direction: trend === null ? null : directionOf(trend),
      insulinOnBoardUnits: insulinOnBoardUnits(person, present),
      carbsOnBoardGrams: roundTo(carbsOnBoardGrams(person.timeline, present.time), 1),
      model: this.model,
      points: [],
      drivers: null,
      ...outlook,
      ifNobodyActs: null,
      lowRisk: null,
      recentError: null,
    };
  }

  private predict(present: Present): Pick<Forecast, 'points' | 'drivers'> | Refused {
    const fitted = this.person.memory.read(fittedSlot(this.model));
    try {
      if (this.running?.fitted !== fitted) {
        this.running = { fitted, forecaster: modelNamed(this.model).forecaster(fitted?.parameters) };
      }
      const prediction = this.running.forecaster(present);
      if (isRefused(prediction)) return prediction;
      const points = pointsOf(prediction, fitted?.errorBand);
      if (points.some((point) => Number.isNaN(point.glucoseMgdl + point.lowMgdl + point.highMgdl))) {
        throw new Error('its curve is not a number');
      }
      return { points, drivers: prediction.drivers ?? null };
    } catch (error) {
      return refuse('model-failed', `The ${this.model} model failed: ${messageOf(error)}.`);
    }
  }
}
