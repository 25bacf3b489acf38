import type { Outlook } from '../decide/alert-conditions';
import type { Present } from '../timeline/present';
import type { Forecast } from './forecast-message';

/** How far a trend is trusted when no model can say more. */
const TREND_MINUTES = 20;

export type ForecastCurve = Pick<Forecast, 'time'> & { points: { minutes: number; glucoseMgdl: number }[] };

export function outlookOf(present: Present, forecast: ForecastCurve | undefined, lowMgdl: number): Outlook {
  const points = forecast?.time === present.time ? forecast.points : [];
  return {
    isHeadingLow: present.reading.glucoseMgdl + TREND_MINUTES * (present.trendMgdlPerMinute ?? 0) < lowMgdl,
    in30MinutesMgdl: points.find((point) => point.minutes === 30)?.glucoseMgdl,
    hasMissedMeal: false,
  };
}
