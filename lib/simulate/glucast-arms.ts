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

/** Takes each advice at once. It asks again only when a later part falls due, or after a refusal. */
export function glucastBolus(person: Person): BolusRule {
  let askAt: number[] = [];
  let mealTime = -Infinity;
  const ask = (request: BolusRequest, now: number): number => {
    const advice = adviseBolus(person, request, now);
    askAt = askAt.filter((time) => time > now);
    if (advice.units === null) {
      if (now < mealTime + PATIENCE_MINUTES * MINUTE_MS) askAt.push(now + RETRY_MINUTES * MINUTE_MS);
      return 0;
    }
    askAt.push(...advice.later.map(({ afterMinutes }) => now + afterMinutes * MINUTE_MS));
    return advice.units;
  };
  return {
    dose: (meal, now) => {
      [askAt, mealTime] = [[], now];
      return ask({ ...meal, sameMeal: false }, now);
    },
    followUp: (now) => (askAt.some((time) => time <= now) ? ask({ carbGrams: 0 }, now) : 0),
  };
}
