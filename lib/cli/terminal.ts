const OBEYED_BY_TERMINALS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text from a file or a site, with nothing left in it that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(OBEYED_BY_TERMINALS, ' ');
}

/** The same for one line of JSON, which keeps its value. `JSON.stringify` escapes only the ASCII controls. */
export function printableJson(json: string): string {
  return json.replace(OBEYED_BY_TERMINALS, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
