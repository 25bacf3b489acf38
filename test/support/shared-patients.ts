import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { type Physiology, steadyBasalUnitsPerHour } from '../../lib/simulate/physiology';
import type { AgeGroup, VirtualPerson } from '../../lib/simulate/virtual-person';
import { SHARED } from './paths';

export const SIMULATOR_DATA = join(SHARED, 'simulator');

const rowsOf = (file: string): any[] => parse(readFileSync(join(SIMULATOR_DATA, file)), { columns: true, cast: true });

const pick = (row: any, names: string): any => Object.fromEntries(names.split(' ').map((name) => [name, row[name]]));

/** The 30 virtual patients of simglucose, with its therapy settings. For test/data and test/bench only. */
export function sharedPatients(): VirtualPerson[] {
  const settings = rowsOf('Quest.csv');
  return rowsOf('vpatient_params.csv').map((row) => {
    const physiology: Physiology = {
      weightKg: row.BW,
      ...pick(row, 'Gb Ib EGPb Vg Vi k1 k2 m1 m2 m4 HEb kp2 kp3 ki Vmx Km0 p2u ksc'),
      digestion: pick(row, 'kmax kmin kabs b d f'),
      insulinAbsorption: pick(row, 'ka1 ka2 kd'),
    };
    const { CF, CR } = settings.find(({ Name }) => Name === row.Name);
    return {
      name: row.Name,
      ageGroup: row.Name.split('#')[0] as AgeGroup,
      physiology,
      therapy: {
        basalUnitsPerHour: steadyBasalUnitsPerHour(physiology),
        isfMgdlPerUnit: CF,
        carbRatioGramsPerUnit: CR,
      },
    };
  });
}
