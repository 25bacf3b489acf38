export const THEMES = ['auto', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];

export const LIGHT = {
  background: '#ffffff',
  text: '#1b2733',
  muted: '#5f6e7d',
  grid: '#e3e8ee',
  inRange: '#0d8f72',
  low: '#d92d3f',
  high: '#b86e00',
  curve: '#5a54d8',
  insulin: '#1b76c9',
  carbs: '#bf5a1d',
};

export type Palette = typeof LIGHT;

export const DARK: Palette = {
  background: '#171d26',
  text: '#e8edf3',
  muted: '#93a1b1',
  grid: '#2a3441',
  inRange: '#3dd6ae',
  low: '#ff6b78',
  high: '#f7b73d',
  curve: '#a29dff',
  insulin: '#62b1f6',
  carbs: '#f59b5e',
};

/** Old data loses its colours, so that it cannot be taken for the present. */
export function greyed(palette: Palette): Palette {
  const { muted } = palette;
  return { ...palette, inRange: muted, low: muted, high: muted, curve: muted, insulin: muted, carbs: muted };
}
