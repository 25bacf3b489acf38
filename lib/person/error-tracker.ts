import type { Present } from '../timeline/present';
import { DAY_MS, MINUTE_MS, STEP_MINUTES, STEP_MS } from '../timeline/time';
import { roundTo } from '../timeline/units';
import type { RecentError } from './forecast-message';

const HORIZON_MINUTES = 30;
export const TRACKED_STEP = HORIZON_MINUTES / STEP_MINUTES - 1;

/** An hour's worth: fewer say nothing. */
const FEWEST_SCORED = 12;

/** The model's, AR2's and the hold's. */
type Rivals = [model: number, ar2: number, hold: number];

/** Scores each forecast when its reading arrives, and keeps the last day's errors. */
export class ErrorTracker {
  private pending: { dueAt: number; forecastsMgdl: Rivals }[] = [];
  private readonly scored: { time: number; squaredErrors: Rivals }[] = [];
  private lastTime = -Infinity;

  /** `forecastsMgdl` is absent when the model had no answer. */
  track({ time, reading }: Present, forecastsMgdl?: [model: number, ar2: number]): RecentError | null {
    // One forecast a step is enough from a 1-minute sensor.
    if (Math.abs(time - this.lastTime) > STEP_MS - MINUTE_MS) {
      this.lastTime = time;
      const due = this.pending.find(({ dueAt }) => Math.abs(dueAt - time) <= STEP_MS / 2);
      const squaredErrors = due?.forecastsMgdl.map((value) => (value - reading.glucoseMgdl) ** 2);
      if (squaredErrors) this.scored.push({ time, squaredErrors: squaredErrors as Rivals });
      while (this.scored.length > 0 && Math.abs(time - this.scored[0].time) > DAY_MS) this.scored.shift();
      const dueAt = time + HORIZON_MINUTES * MINUTE_MS;
      this.pending = this.pending.filter((other) => other !== due && time < other.dueAt && other.dueAt < dueAt);
      if (forecastsMgdl) this.pending.push({ dueAt, forecastsMgdl: [...forecastsMgdl, reading.glucoseMgdl] });
    }
    const forecasts = this.scored.length;
    if (forecasts < FEWEST_SCORED) return null;
    const errorMgdl = (rival: number): number =>
      roundTo(Math.sqrt(this.scored.reduce((sum, { squaredErrors }) => sum + squaredErrors[rival], 0) / forecasts), 1);
    return {
      minutes: HORIZON_MINUTES,
      forecasts,
      modelMgdl: errorMgdl(0),
      ar2Mgdl: errorMgdl(1),
      holdMgdl: errorMgdl(2),
    };
  }
}
