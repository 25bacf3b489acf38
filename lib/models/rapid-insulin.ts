import type { Grid } from '../timeline/grid';

/** Boluses plus the basal delivered beyond the need, by slot. Negative during a suspend. */
export function rapidInsulinUnits({ bolusUnits, netBasalUnits }: Grid): Float64Array {
  return bolusUnits.map((units, slot) => units + netBasalUnits[slot]);
}
