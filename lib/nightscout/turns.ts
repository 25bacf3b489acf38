import { setImmediate } from 'node:timers/promises';

let lastTurn: Promise<void> = Promise.resolve();

/** Lets one caller through per turn of the event loop, so that many people's replies never add up to a stall. */
export function nextTurn(): Promise<void> {
  lastTurn = lastTurn.then(() => setImmediate());
  return lastTurn;
}

const HISTORY_LANES = 4;
const lanes: Promise<unknown>[] = [];
let nextLane = 0;

/** Runs a few pieces of history at a time, so that they leave most turns to new readings and need little memory. */
export function inHistoryLane(work: () => Promise<void>): Promise<void> {
  nextLane = (nextLane + 1) % HISTORY_LANES;
  const done = Promise.resolve(lanes[nextLane]).then(work);
  lanes[nextLane] = done.catch(() => undefined);
  return done;
}
