import { refuse, type Refused } from '../timeline/refusal';
import { DAY_MS, MINUTE_MS } from '../timeline/time';
import { roundTo } from '../timeline/units';
import type { Training } from './model';

/** Readings up to this far apart count as unbroken, which covers a 15-minute sensor. */
const LONGEST_INTERVAL_MS = 20 * MINUTE_MS;

/** Sensors drop readings, so a day that is this well covered counts as whole. */
const WHOLE_DAY_SHARE = 0.8;

/** The refusal of a fit that has fewer days of readings than it needs, gaps not counted. */
export function tooLittleData({ timeline, from, to }: Training, neededDays: number): Refused | undefined {
  const readings = timeline.readings(from, to);
  const intervalsMs = readings.slice(1).map(({ time }, index) => time - readings[index].time);
  const coveredMs = intervalsMs.reduce((total, ms) => (ms <= LONGEST_INTERVAL_MS ? total + ms : total), 0);
  if (coveredMs >= neededDays * WHOLE_DAY_SHARE * DAY_MS) return undefined;
  const days = roundTo(coveredMs / DAY_MS, 1);
  const message = `This model needs ${neededDays} days of readings to learn from, and has ${days}.`;
  return refuse('too-little-data', message, { days, neededDays });
}
