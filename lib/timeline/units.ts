export const GLUCOSE_UNITS = ['mg/dL', 'mmol/L'] as const;
export type GlucoseUnit = (typeof GLUCOSE_UNITS)[number];

/** Nightscout's factor, so that our numbers match the site's. */
export const MGDL_PER_MMOL = 18.01559;

export function toMgdl(glucose: number, unit: GlucoseUnit): number {
  return unit === 'mmol/L' ? glucose * MGDL_PER_MMOL : glucose;
}

export function fromMgdl(glucoseMgdl: number, unit: GlucoseUnit): number {
  return unit === 'mmol/L' ? glucoseMgdl / MGDL_PER_MMOL : glucoseMgdl;
}

/** Every point of every forecast is rounded, and `**` is slow. */
const POWERS_OF_TEN: Partial<number[]> = [1, 10, 100, 1000];

export function roundTo(value: number, decimals: number): number {
  const scale = POWERS_OF_TEN[decimals] ?? 10 ** decimals;
  // Adding 0 turns -0 into 0.
  return Math.round(value * scale) / scale + 0;
}

/** For messages, which carry both units. */
export function mmolOf(glucoseMgdl: number): number {
  return roundTo(glucoseMgdl / MGDL_PER_MMOL, 2);
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

export function meterDecimals(unit: GlucoseUnit): number {
  return unit === 'mmol/L' ? 1 : 0;
}

/** The number as a meter shows it: `112` or `6.2`. */
export function glucoseDigits(glucoseMgdl: number, unit: GlucoseUnit): string {
  return fromMgdl(glucoseMgdl, unit).toFixed(meterDecimals(unit));
}

export function glucoseText(glucoseMgdl: number, unit: GlucoseUnit): string {
  return `${glucoseDigits(glucoseMgdl, unit)} ${unit}`;
}
