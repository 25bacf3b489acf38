import type { SensorFault } from './sensor';

/** How a virtual person lives, and how well their devices and settings serve them. */
export interface Scenario {
  /** For 70 kg or more. Lighter people eat in proportion. */
  meals: readonly { hour: number; carbGrams: number }[];
  /** `usual`: the person's own digestion. `mixed`: any of Liu's 16 meals. `slow`: the slow ones. The last two are logged with their speed. */
  menu: 'usual' | 'mixed' | 'slow';
  /** The logged carbs are the truth times a uniform draw from this range. */
  carbCountFactors: readonly [number, number];
  /** Each day all insulin acts at a uniform draw from this range of its strength. */
  insulinStrengths: readonly [number, number];
  /** Gut and insulin absorption vary by 30%, and the share of carbs absorbed by 10% (Liu 2019, section 2.7). */
  absorptionVaries: boolean;
  /** Each multiplies one of the person's own settings. An ISF or a carb ratio under 1 makes doses too large. */
  basalFactor: number;
  isfFactor: number;
  carbRatioFactor: number;
  targetMgdl: number;
  /** Insulin without food, which is what reveals ISF: a correction each night, and one after each forgotten meal bolus. */
  correctionBoluses: boolean;
  treatsLows: boolean;
  sensorNoiseMgdl: number;
  sensorFaults: readonly SensorFault[];
}

/** Too much basal, and nobody eats to treat a low: the lows that a suspend is there to prevent. */
export const TRIAL_PROTOCOL: Scenario = {
  meals: [
    { hour: 7, carbGrams: 45 },
    { hour: 13, carbGrams: 70 },
    { hour: 19, carbGrams: 60 },
  ],
  menu: 'usual',
  carbCountFactors: [0.7, 1.3],
  insulinStrengths: [0.85, 1.15],
  absorptionVaries: false,
  basalFactor: 1.15,
  isfFactor: 1,
  carbRatioFactor: 1,
  targetMgdl: 120,
  correctionBoluses: false,
  treatsLows: false,
  sensorNoiseMgdl: 7,
  sensorFaults: [],
};

/** Varied meals, a basal that fits, and sugar for a low. */
export const EVERYDAY_LIFE: Scenario = {
  ...TRIAL_PROTOCOL,
  menu: 'mixed',
  absorptionVaries: true,
  basalFactor: 1,
  treatsLows: true,
};

/** The in-silico test of Liu 2019, section 2.7. */
export const LIU_PROTOCOL: Scenario = {
  ...EVERYDAY_LIFE,
  meals: [
    { hour: 7, carbGrams: 70 },
    { hour: 13, carbGrams: 100 },
    { hour: 19, carbGrams: 80 },
  ],
  carbCountFactors: [0.7, 1.2],
  insulinStrengths: [1, 1],
  treatsLows: false,
};
