import fc from 'fast-check';
import type { TimelineRecord } from '../../lib/timeline/records';
import { NOON } from './records';

// Few distinct times and amounts, so that ties and near-duplicates are common.
const time = fc
  .tuple(fc.integer({ min: -40, max: 8 }), fc.constantFrom(0, 1000, 20_000, 130_000))
  .map(([steps, offsetMs]) => NOON + steps * 600_000 + offsetMs);
const minutes = fc.constantFrom(0, 12.5, 30, 120);
const of = (kind: string, fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record({ kind: fc.constant(kind), time, ...fields }, { noNullPrototype: true }) as fc.Arbitrary<TimelineRecord>;

/** A jumble of records from about seven hours before NOON to just after it. */
export const anyRecords = fc.array(
  fc.oneof(
    of('reading', { glucoseMgdl: fc.constantFrom(39, 65, 100, 180.5, 400) }),
    of('bolus', { units: fc.constantFrom(0.1, 1, 6), durationMinutes: minutes }),
    of('meal', { carbGrams: fc.constantFrom(-10, 15, 60), durationMinutes: minutes }),
    of('long-acting', { units: fc.constantFrom(10, 22) }),
    of('temp-basal', { unitsPerHour: fc.constantFrom(0, 0.5, 3), durationMinutes: minutes }),
    of('pump-state', { suspended: fc.boolean() }),
    of('override', { insulinNeedsFactor: fc.constantFrom(0.5, 1.5, null), durationMinutes: minutes }),
  ),
  { maxLength: 40, size: 'max' },
);
