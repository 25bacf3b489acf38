import { FUTURE_TOLERANCE_MINUTES } from '../timeline/reading-rules';
import type { Reading, Skipped, TimelineRecord } from '../timeline/records';
import { isoTime, MINUTE_MS } from '../timeline/time';
import type { Timeline } from '../timeline/timeline';

const TOLERANCE_MS = FUTURE_TOLERANCE_MINUTES * MINUTE_MS;

/** A live person is asked every few seconds, so a longer step forward is the clock being put right. */
const CLOCK_JUMP_MS = 6 * MINUTE_MS;

/** A week of 1-minute readings. */
const MOST_SET_ASIDE = 10_000;

function newestOf(records: TimelineRecord[], counts: (time: number) => boolean = () => true): number {
  return records.reduce(
    (newest, { kind, time }) => (kind === 'reading' && time > newest && counts(time) ? time : newest),
    -Infinity,
  );
}

/**
 * Says which reading is the latest. One that was ever seen to lie in the future never is: on a clock that runs
 * an hour behind, each would otherwise pass for fresh an hour late, and hide both a low and the fault.
 */
export class LatestReading {
  private readonly setAsideTimes = new Set<number>();
  /** Readings held up to this time lay in the future once, after the clock was set back. */
  private doubtedUpTo = -Infinity;
  private lastAddedTime = -Infinity;
  private lastAskedAt = -Infinity;

  constructor(private readonly timeline: Timeline) {}

  /** It may be dated up to five minutes after `now`, since no two clocks agree. */
  at(now: number): Reading | undefined {
    if (now - this.lastAskedAt > CLOCK_JUMP_MS) this.forgetDoubts();
    this.lastAskedAt = now;
    const limit = now + TOLERANCE_MS;
    const newest = this.timeline.latestReading();
    if (!newest || (newest.time <= limit && newest.time > this.doubtedUpTo)) return newest;
    this.doubtedUpTo = Math.max(this.doubtedUpTo, newest.time);
    // Only a reading that has arrived since shows that the clock is right.
    if (this.lastAddedTime > limit) this.lastAddedTime = -Infinity;
    return this.timeline.latestReading(this.lastAddedTime);
  }

  noteAdded(records: TimelineRecord[]): void {
    const time = newestOf(records);
    if (time > this.doubtedUpTo) this.lastAddedTime = -Infinity;
    else this.lastAddedTime = Math.max(this.lastAddedTime, time);
  }

  private forgetDoubts(): void {
    this.setAsideTimes.clear();
    this.doubtedUpTo = -Infinity;
  }

  /** A reading that was set aside is taken as history once there is a later one. */
  screen(records: TimelineRecord[], now: number): { records: TimelineRecord[]; skipped: Skipped[] } {
    const limit = now + TOLERANCE_MS;
    const { setAsideTimes } = this;
    const trustedTime = Math.max(
      this.at(now)?.time ?? -Infinity,
      newestOf(records, (time) => time <= limit && !setAsideTimes.has(time)),
    );
    for (const time of setAsideTimes)
      if (time <= trustedTime || setAsideTimes.size > MOST_SET_ASIDE) setAsideTimes.delete(time);
    const skipped: Skipped[] = [];
    const kept = records.filter(({ kind, time }) => {
      if (kind !== 'reading' || (time <= limit && !setAsideTimes.has(time))) return true;
      setAsideTimes.add(time);
      const reason = `A reading dated ${isoTime(time)} came over ${FUTURE_TOLERANCE_MINUTES} minutes before its time and was set aside; check the clocks.`;
      skipped.push({ code: 'future-reading', reason, time });
      return false;
    });
    return { records: kept, skipped };
  }
}
