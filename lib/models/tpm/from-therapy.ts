import { insulinRemainingShare } from '../../timeline/on-board';
import type { MealSpeed } from '../../timeline/records';
import { STEP_MINUTES } from '../../timeline/time';

/** Times of peak absorption. A mixed meal's lies within Adelberger's bounds, and all three were checked in trials. */
export const USUAL_CARB_MINUTES: Record<MealSpeed, number> = { fast: 20, medium: 50, slow: 90 };

/** The time constant with which a dose acts, on average, as late as it does on the curve of insulin on board. */
export function insulinMinutesFor(insulinDurationHours: number): number {
  const durationMinutes = insulinDurationHours * 60;
  const strideMinutes = 4 * STEP_MINUTES;
  let meanMinutes = 0;
  for (let minutes = strideMinutes / 2; minutes < durationMinutes; minutes += strideMinutes) {
    meanMinutes += strideMinutes * insulinRemainingShare(minutes, durationMinutes);
  }
  return meanMinutes / 2;
}
