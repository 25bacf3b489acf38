const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** What XML forbids even when escaped: most control characters, half a surrogate pair, and two non-characters. */
const UNWRITABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu;

export function escapeText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]).replace(UNWRITABLE, '\uFFFD');
}

/** SVG or HTML that is safe as it stands. A plain string is always text, and is escaped wherever it is put. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];
export type Attributes = Record<string, string | number | undefined>;

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return '';
  return typeof content === 'object' ? content.map(sourceOf).join('') : escapeText(String(content));
}

/** A number to two decimals, which is finer than any screen. */
export function coordinate(value: number): string {
  return String(Math.round(value * 100) / 100);
}

/** An element with its end tag, which suits SVG and all of HTML but its void elements. */
export function element(name: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? coordinate(value) : escapeText(value)}"`,
  );
  return new Markup(`<${name}${written.join('')}>${sourceOf(children)}</${name}>`);
}
