import { element, type Markup } from '../../chart/markup';
import type { Point } from '../../chart/scale';
import type { Horizon } from '../evaluation';
import type { Findings } from '../findings';
import { CLARKE_ZONES, clarkeZone, type ClarkeZone } from '../metrics';
import { figure } from '../wording';
import { paragraph, section, table } from './html';
import { glucoseTicks, Plot } from './plot';

const SHOWN_HORIZONS = [30, 60] as const;
const SPAN_MGDL = [0, 410] as const;

/** Dots closer than this are one, which bounds the page's size. */
const DOT_MGDL = 2;

const MEANINGS: Record<ClarkeZone, string> = {
  A: 'Close: within 20%',
  B: 'Off, but harmless',
  C: 'A needless correction',
  D: 'A missed low or high',
  E: 'Low and high confused',
};

// prettier-ignore
const BORDERS: Point[][] = [
  [[0, 70], [70 / 1.2, 70], [410 / 1.2, 410]],
  [[70, 0], [70, 56], [410, 328]],
  [[70, 84], [70, 410]],
  [[0, 180], [70, 180], [300, 410]],
  [[130, 0], [180, 70]],
  [[180, 0], [180, 70], [410, 70]],
  [[240, 70], [240, 180], [410, 180]],
];

// prettier-ignore
const LETTERS: [ClarkeZone, ...Point][] = [
  ['A', 22, 22], ['B', 260, 340], ['B', 375, 240], ['C', 150, 370], ['C', 165, 18],
  ['D', 22, 125], ['D', 375, 125], ['E', 35, 370], ['E', 375, 35],
];

function grid({ main, unit }: Findings, minutes: Horizon): Markup {
  const plot = new Plot(SPAN_MGDL, SPAN_MGDL);
  const ticks = glucoseTicks(SPAN_MGDL, unit);
  const placed = (glucoseMgdl: number): number => Math.min(400, DOT_MGDL * Math.round(glucoseMgdl / DOT_MGDL));
  plot.axes(ticks, ticks);
  for (const zone of CLARKE_ZONES) {
    const inZone = main.outcomes(minutes).filter((outcome) => clarkeZone(outcome) === zone);
    plot.dots(
      `fine zone-${zone}`,
      inZone.map(({ actualMgdl, forecastMgdl }) => [placed(actualMgdl), placed(forecastMgdl)]),
    );
  }
  for (const border of BORDERS) plot.line('border', border);
  for (const [zone, ...point] of LETTERS) plot.label('zone', point, zone);
  return plot.draw(
    'square',
    `Clarke error grid at ${minutes} minutes; the table below has the shares`,
    element('strong', {}, `${minutes} minutes ahead`),
  );
}

export function clarkeSection(findings: Findings): Markup {
  const rows = CLARKE_ZONES.map((zone) => [
    [element('b', { class: `badge zone-${zone}` }, zone), MEANINGS[zone]],
    ...SHOWN_HORIZONS.map((minutes) => figure(findings.main.score(minutes).clarkePercents[zone], 1, '%')),
  ]);
  return section(
    'Would a wrong forecast have mattered?',
    paragraph(
      'The Clarke grid sorts errors by what acting on them would do. Each dot is a forecast: ',
      `what the sensor read runs across, and what was forecast runs up, in ${findings.unit}.`,
    ),
    element(
      'div',
      { class: 'pair' },
      SHOWN_HORIZONS.map((minutes) => grid(findings, minutes)),
    ),
    table([['Zone', ...SHOWN_HORIZONS.map((minutes) => `${minutes} min`)], ...rows]),
  );
}
