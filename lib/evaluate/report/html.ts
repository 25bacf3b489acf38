import { type Content, element, type Markup } from '../../chart/markup';

export function paragraph(...content: Content[]): Markup {
  return element('p', {}, content);
}

export function note(...content: Content[]): Markup {
  return element('p', { class: 'note' }, content);
}

export function section(title: string, ...content: Content[]): Markup {
  return element('section', {}, element('h2', {}, title), content);
}

export function folded(summary: string, ...content: Content[]): Markup {
  return element('details', {}, element('summary', {}, summary), content);
}

export function list(items: readonly Content[]): Markup {
  return element(
    'ul',
    {},
    items.map((item) => element('li', {}, item)),
  );
}

/** The first row and the first column are headers. A wide table scrolls by itself. */
export function table([header, ...rows]: readonly (readonly Content[])[]): Markup {
  const head = header.map((cell) => element('th', { scope: 'col' }, cell));
  const body = rows.map(([name, ...cells]) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, name),
      cells.map((cell) => element('td', {}, cell)),
    ),
  );
  const whole = element('table', {}, element('thead', {}, element('tr', {}, head)), element('tbody', {}, body));
  return element('div', { class: 'scrolls', tabindex: 0 }, whole);
}

export function legend(entries: readonly (readonly [style: string, label: string])[]): Markup {
  return element(
    'p',
    { class: 'legend' },
    entries.map(([style, label]) => element('span', {}, element('i', { class: style }), label)),
  );
}
