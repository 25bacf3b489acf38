import type { Node } from 'node-red';
import { GlucastError } from '../../lib/timeline/refusal';
import { SECOND_MS } from '../../lib/timeline/time';
import type { LivePerson } from './live-person';
import { reportFailure } from './node-red';

const LONGEST_WAIT_MS = 10 * SECOND_MS;

/** Saves a decision before it is sent. A disk that fails or hangs is reported, and does not hold the decision back. */
export async function saveFirst(node: Node, live: LivePerson): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const tooLate = new Promise<never>((_resolve, reject) => {
    const message = 'Saving is taking too long, so a restart now could forget the latest decision.';
    timer = setTimeout(() => reject(new GlucastError('slow-disk', message)), LONGEST_WAIT_MS);
  });
  try {
    await Promise.race([live.save(), tooLate]);
  } catch (error) {
    reportFailure(node, error);
  } finally {
    clearTimeout(timer);
  }
}
