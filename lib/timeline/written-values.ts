import { LOWEST_READING_MGDL, SENSOR_CEILING_MGDL } from './reading-rules';
import { type GlucoseUnit, roundTo, toMgdl } from './units';

/** Glucose as a person or a device wrote it, before its unit is settled. */
export interface WrittenGlucose {
  value: number;
  unit?: GlucoseUnit;
}

const NUMBER = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(.*)$/;
const BELOW_RANGE = /^(lo|low|niedrig|bas|bajo|basso|baixo|laag|lav|låg|<\s*(39|40|2[.,]2))$/;
const ABOVE_RANGE = /^(hi|high|hoch|haut|élevé|alto|hoog|høy|høj|hög|>\s*([45]00|22[.,]2|27[.,]8))$/;

function plain(text: string): string {
  return text.normalize('NFKC').replace('−', '-').trim().toLowerCase();
}

/** A number and whatever follows it. No dose, meal or glucose reaches a thousand, so a comma is a decimal mark. */
export function writtenNumber(text: string): { value: number; suffix: string } | undefined {
  const match = text.length <= 50 ? NUMBER.exec(plain(text)) : null;
  return match ? { value: Number(match[1].replace(',', '.')), suffix: match[2] } : undefined;
}

export function unitNamedIn(text: string): GlucoseUnit | undefined {
  if (/mmol/i.test(text)) return 'mmol/L';
  return /mg[\s/_-]*(dl|%)/i.test(text) ? 'mg/dL' : undefined;
}

/** Reads `112`, `6,2 mmol/L`, and the "Low" and "High" that sensors show at the ends of their range. */
export function writtenGlucose(text: string): WrittenGlucose | undefined {
  const number = writtenNumber(text);
  if (number && /^(mg\/?dl|mmol(\/?l)?|)$/.test(number.suffix)) {
    return { value: number.value, unit: unitNamedIn(number.suffix) };
  }
  if (BELOW_RANGE.test(plain(text))) return { value: LOWEST_READING_MGDL, unit: 'mg/dL' };
  return ABOVE_RANGE.test(plain(text)) ? { value: SENSOR_CEILING_MGDL, unit: 'mg/dL' } : undefined;
}

/** `usualUnit` applies where the text named none. */
export function writtenMgdl({ value, unit }: WrittenGlucose, usualUnit: GlucoseUnit): number {
  const glucoseMgdl = roundTo(toMgdl(value, unit ?? usualUnit), 2);
  // 39 mg/dL, an urgent low, comes back from two decimals of mmol/L as 38.9: it must not turn into a sensor code.
  return Math.round(glucoseMgdl) === LOWEST_READING_MGDL ? Math.max(glucoseMgdl, LOWEST_READING_MGDL) : glucoseMgdl;
}
