/** Under 39 a CGM sends status codes; 39 itself means "LOW" (Nightscout, errorcodes plugin). */
export const LOWEST_READING_MGDL = 39;

/** Over this, a value is garbled and not glucose. */
export const HIGHEST_READING_MGDL = 1000;

/** Dexcom shows "HIGH" from here, so the true value may be higher. */
export const SENSOR_CEILING_MGDL = 400;

/** Level 1 hypoglycaemia (Battelino 2019). */
export const LOW_MGDL = 70;

/** Level 2 hypoglycaemia (Battelino 2019). */
export const VERY_LOW_MGDL = 54;

/** The top of the consensus target range (Battelino 2019). */
export const HIGH_MGDL = 180;

/** A reading dated further ahead than this comes from a wrong clock (oref0, Nightscout). */
export const FUTURE_TOLERANCE_MINUTES = 5;

export type SensorIntervalMinutes = 5 | 15;

/** An older reading supports no advice and no new suspend. 12 is oref0's limit. */
export function freshLimitMinutes(interval: SensorIntervalMinutes): number {
  return interval === 15 ? 20 : 12;
}
