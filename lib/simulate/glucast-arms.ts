import { decideSuspend } from '../person/dosing-suspend';
import type { Person } from '../person/person';
import type { SuspendRule } from './arm';

/** Obeys the messages of an armed suspend node, as a pump would. */
export function glucastSuspend(person: Person): SuspendRule {
  let until: number | null = null;
  return (now) => {
    const { message } = decideSuspend(person, { armed: true }, now);
    if (message) until = message.action === 'suspend' ? message.until : null;
    return until;
  };
}
