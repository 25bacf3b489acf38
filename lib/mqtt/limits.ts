import { GlucastError } from '../timeline/refusal';
import { SECOND_MS } from '../timeline/time';

/** About a month of 5-minute entries in one list. */
export const MAXIMUM_MESSAGE_BYTES = 1024 * 1024;
const MAXIMUM_NESTING = 32;

/** A burst may be two months of readings, one to a message. */
const BURST_MESSAGES = 20_000;
export const MESSAGES_PER_SECOND = 200;

export class RateLimit {
  private allowance: number;
  private checkedAt?: number;

  constructor(
    private readonly burst = BURST_MESSAGES,
    private readonly perSecond = MESSAGES_PER_SECOND,
  ) {
    this.allowance = burst;
  }

  /** `nowMs` is from a clock that never jumps. */
  admits(nowMs: number): boolean {
    const earned = ((nowMs - (this.checkedAt ?? nowMs)) / SECOND_MS) * this.perSecond;
    this.checkedAt = nowMs;
    this.allowance = Math.min(this.burst, this.allowance + earned);
    if (this.allowance < 1) return false;
    this.allowance--;
    return true;
  }
}

function isTooDeep(json: string): boolean {
  let [depth, isInString] = [0, false];
  for (let index = 0; index < json.length && depth <= MAXIMUM_NESTING; index++) {
    const character = json[index];
    if (character === '\\') index++;
    else if (character === '"') isInString = !isInString;
    else if (!isInString && (character === '[' || character === '{')) depth++;
    else if (!isInString && (character === ']' || character === '}')) depth--;
  }
  return depth > MAXIMUM_NESTING;
}

/** What a message says: its JSON, or else its bare text. */
export function parsePayload(payload: Buffer): unknown {
  if (payload.length > MAXIMUM_MESSAGE_BYTES) {
    throw new GlucastError('too-large', `A message of ${payload.length} bytes is over the limit of 1 MB.`);
  }
  const text = payload.toString().trim();
  if (!/^["[{]/.test(text)) return text;
  if (isTooDeep(text)) throw new GlucastError('too-deep', `A message is nested more than ${MAXIMUM_NESTING} deep.`);
  try {
    return JSON.parse(text);
  } catch {
    throw new GlucastError('bad-message', 'A message is not valid JSON.');
  }
}
