import { GlucastError } from '../timeline/refusal';

/** A device status, the deepest real document, has about 8 levels. */
const DEEPEST_NESTING = 32;

function isNestedBeyond(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isNestedBeyond(inner, levels - 1));
}

/** The parser's own message is left out, because it quotes the text. */
export function parseReply(text: string, host: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new GlucastError('bad-reply', `The reply from ${host} is not JSON, or is cut off.`);
  }
  if (!isNestedBeyond(value, DEEPEST_NESTING)) return value;
  throw new GlucastError('reply-too-deep', `The reply from ${host} is nested more than ${DEEPEST_NESTING} deep.`);
}
