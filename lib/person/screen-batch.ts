import { FUTURE_TOLERANCE_MINUTES } from '../timeline/reading-rules';
import type { RecordBatch, Skipped, TimelineRecord } from '../timeline/records';
import { GlucastError } from '../timeline/refusal';
import { isoTime, minutesBetween } from '../timeline/time';
import type { PersonSettings } from './settings';

export function isSimulatedBatch({ simulatedClock, records }: RecordBatch): boolean {
  return simulatedClock !== undefined || (records.length > 0 && records.every((record) => record.simulated));
}

function wrongKindMessage({ name, simulated }: PersonSettings): string {
  return simulated
    ? `${name} is a simulated person and refuses records that are not marked as simulated.`
    : `${name} is a real person and refuses simulated records.`;
}

function reasonToSetAside(record: TimelineRecord, settings: PersonSettings, now: number): Skipped | undefined {
  const { time } = record;
  if (Boolean(record.simulated) !== Boolean(settings.simulated)) {
    return { code: 'wrong-person-kind', reason: wrongKindMessage(settings), time };
  }
  const minutesAhead = minutesBetween(now, time);
  if (record.kind !== 'reading' || minutesAhead <= FUTURE_TOLERANCE_MINUTES) return undefined;
  const reason = `A reading dated ${isoTime(time)} is ${Math.ceil(minutesAhead)} minutes ahead and was set aside; check the clocks.`;
  return { code: 'future-reading', reason, time };
}

/** Sets aside what this person must not take. A batch that is wholly of the wrong kind throws. */
export function screenBatch(batch: RecordBatch, settings: PersonSettings, now: number): RecordBatch {
  const isOwnKind = settings.simulated
    ? batch.simulatedClock !== undefined || batch.records.some((record) => record.simulated)
    : !isSimulatedBatch(batch);
  if (!isOwnKind) throw new GlucastError('wrong-person-kind', wrongKindMessage(settings));
  const skipped = [...(batch.skipped ?? [])];
  const records = batch.records.filter((record) => {
    const problem = reasonToSetAside(record, settings, now);
    if (problem) skipped.push(problem);
    return !problem;
  });
  return { ...batch, records, skipped };
}
