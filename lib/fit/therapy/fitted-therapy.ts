/** One part of the day. It runs until the next one starts. Null is "not identifiable": keep the person's own. */
export interface FittedPeriod {
  minuteOfDay: number;
  isfMgdlPerUnit: number | null;
  carbRatioGramsPerUnit: number | null;
}

/** What tuning suggests. It may affect advice only as far as the safety rules allow. */
export interface FittedTherapy {
  /** The days that it was fitted on. */
  from: number;
  to: number;
  /** In ascending order, and the first starts at midnight. */
  periods: FittedPeriod[];
  /** The TPM's 1/a_x and 1/a_g. */
  insulinTimeMinutes: number | null;
  carbTimeMinutes: number | null;
}
