import { resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');

/** The studies' data, reference traces and the referee. For test/data and test/bench only. */
export const SHARED = resolve(ROOT, '../shared');
