import type { Tuning, TuningRequest } from '../fit/tune';
import type { TimelineRecord } from '../timeline/records';

/** The history comes in slices, and then the request. The worker's `workerData` is the timeline's options. */
export type ToWorker = { records: TimelineRecord[] } | { request: TuningRequest };

export type FromWorker = { share: number } | { tuning: Tuning };
