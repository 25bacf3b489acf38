import type { BolusRequest } from '../decide/bolus-message';
import { adviseBolus } from '../person/dosing-bolus';
import { decideSuspend } from '../person/dosing-suspend';
import type { Person } from '../person/person';
import { MINUTE_MS } from '../timeline/time';
import type { BolusRule, SuspendRule } from './arm';

/** Whoever eats despite a refusal asks again this often, for this long. */
const RETRY_MINUTES = 15;
const PATIENCE_MINUTES = 120;

/** Obeys the messages of an armed suspend node, as a pump would. */
export function glucastSuspend(person: Person): SuspendRule {
  let until: number | null = null;
  return (now) => {
    const { message } = decideSuspend(person, { armed: true }, now);
    if (message) until = message.action === 'suspend' ? message.until : null;
    return until;
  };
}

/** Takes each advice at once, and waits to eat as it says. It asks again only when a later part falls due, or after a refusal. */
export function glucastBolus(person: Person): BolusRule {
  let askAt: number[] = [];
  let mealTime = -Infinity;
  let waitMinutes = 0;
  const ask = (request: BolusRequest, now: number): number => {
    const advice = adviseBolus(person, request, now);
    askAt = askAt.filter((time) => time > now);
    waitMinutes = advice.units === null ? 0 : advice.waitMinutes;
    if (advice.units === null) {
      if (now < mealTime + PATIENCE_MINUTES * MINUTE_MS) askAt.push(now + RETRY_MINUTES * MINUTE_MS);
      return 0;
    }
    askAt.push(...advice.later.map(({ afterMinutes }) => now + afterMinutes * MINUTE_MS));
    return advice.units;
  };
  const rule = {
    waitMinutes: () => waitMinutes,
    dose: (meal: BolusRequest, now: number) => {
      [askAt, mealTime] = [[], now];
      return ask({ ...meal, sameMeal: false }, now);
    },
    followUp: (now: number) => (askAt.some((time) => time <= now) ? ask({ carbGrams: 0 }, now) : 0),
  };
  return rule;
}
