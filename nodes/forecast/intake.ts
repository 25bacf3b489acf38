import { takeTurn } from '../../lib/runtime/turns';
import { isObject, MAXIMUM_BATCH_RECORDS, readBatch } from '../../lib/timeline/record-schema';
import type { RecordBatch, Skipped, TimelineRecord } from '../../lib/timeline/records';
import { GlucastError } from '../../lib/timeline/refusal';
import type { LivePerson } from '../shared/live-person';

/** A few milliseconds of work on a Raspberry Pi. */
const RECORDS_PER_TURN = 500;

/** Telling what a `complete` window lacks cannot be done in slices. */
const MOST_RECORDS_WITH_WINDOW = 20_000;

interface Intake {
  isBackfill: boolean;
  isEmpty: boolean;
  skipped: Skipped[];
}

function split(payload: unknown): { envelope: unknown; values: unknown[] } {
  if (Array.isArray(payload)) return { envelope: [], values: payload };
  const isBatch = isObject(payload) && !('kind' in payload) && Array.isArray(payload.records);
  return isBatch
    ? { envelope: { ...payload, records: [] }, values: payload.records as unknown[] }
    : { envelope: payload, values: [] };
}

/** Adds a message's records to the timeline, a slice at a time, so that a year of history cannot stall Node-RED. */
export async function takeIn(live: LivePerson, payload: unknown): Promise<Intake> {
  const { envelope, values } = split(payload);
  const batch = readBatch(envelope);
  const limit = batch.complete?.length ? MOST_RECORDS_WITH_WINDOW : MAXIMUM_BATCH_RECORDS;
  if (Math.max(values.length, batch.deleted?.length ?? 0) > limit) {
    throw new GlucastError('too-large', `This message holds over ${limit} records; send them in parts.`);
  }
  const isBackfill = batch.backfill ?? false;
  const { source, simulatedClock, backfill } = batch;
  const skipped: Skipped[] = [];
  const taken: TimelineRecord[] = [];
  const receive = async (part: RecordBatch): Promise<void> => {
    for (const problem of (await live.receive(part)).skipped) skipped.push(problem);
  };

  // The last slice carries the envelope: the source must not count as synced before all its doses are in.
  let start = 0;
  for (; start + RECORDS_PER_TURN < values.length; start += RECORDS_PER_TURN) {
    await takeTurn(isBackfill ? 'background' : 'prompt');
    const slice = readBatch(values.slice(start, start + RECORDS_PER_TURN));
    await receive({ records: slice.records, source, simulatedClock, backfill });
    batch.skipped.push(...slice.skipped);
    if (batch.complete?.length) taken.push(...slice.records);
  }
  await takeTurn(isBackfill ? 'background' : 'prompt');
  const last = readBatch(values.slice(start));
  await receive({
    ...batch,
    records: [...taken, ...batch.records, ...last.records],
    skipped: [...batch.skipped, ...last.skipped],
  });
  return { isBackfill, isEmpty: values.length + batch.records.length === 0, skipped };
}
