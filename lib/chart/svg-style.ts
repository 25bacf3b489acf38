import { element, type Markup } from './markup';
import { DARK, greyed, LIGHT, type Palette, type Theme } from './palette';

/** Styles in an inline SVG apply to the whole page, so each look has a class of its own. */
export function lookOf(theme: Theme, stale: boolean): string {
  return `glucast-chart-${theme}${stale ? '-stale' : ''}`;
}

function rules(look: string, palette: Palette): string {
  const colours = Object.entries(palette).map(
    ([name, colour]) => `.${look} .gc-${name}{fill:${colour}}.${look} line.gc-${name}{stroke:${colour}}`,
  );
  return colours.join('');
}

/** Gives each colour of the palette a class: `gc-low`, `gc-curve`. */
export function styleOf(theme: Theme, stale: boolean): Markup {
  const [light, dark] = [LIGHT, DARK].map((palette) => rules(lookOf(theme, stale), stale ? greyed(palette) : palette));
  return element('style', {}, { light, dark, auto: `${light}@media (prefers-color-scheme:dark){${dark}}` }[theme]);
}

export function painted(colour: keyof Palette): { class: string } {
  return { class: `gc-${colour}` };
}
