import type { Findings } from '../evaluate/findings';
import {
  COMPARED_HORIZONS,
  errorFigure,
  falseAlertsText,
  figure,
  lowsText,
  PERIOD_NAMES,
  refusalTexts,
  scopeText,
  scoreRows,
  suspendText,
  verdictOn,
} from '../evaluate/wording';
import { textTable } from './table';

const HORIZON_HEADERS = COMPARED_HORIZONS.map((minutes) => `${minutes} min`);

function periodsTable({ main, unit }: Findings): string {
  const rows = PERIOD_NAMES.map(([name, period]) => [
    name,
    ...COMPARED_HORIZONS.map((minutes) => errorFigure(main.score(minutes, period).rmseMgdl, unit)),
  ]);
  return textTable([['RMSE', ...HORIZON_HEADERS], ...rows]);
}

function comparisonTable({ main, others, unit }: Findings): string {
  const rows = others.map((other) => [
    other.model,
    ...COMPARED_HORIZONS.map((minutes) => {
      const { differencePercent, isClear } = verdictOn(other, main, minutes);
      const difference = `${differencePercent > 0 ? '+' : ''}${figure(differencePercent, 0, '%')}${isClear ? '*' : ' '}`;
      return `${errorFigure(other.score(minutes).rmseMgdl, unit)} ${difference.padStart(6)}`;
    }),
  ]);
  const header = [`RMSE against ${main.model}`, ...HORIZON_HEADERS.map((text) => `${text} `)];
  return `${textTable([header, ...rows])}\n  * holds up from day to day (paired test, p < 0.05)`;
}

export function replaySummary(findings: Findings): string {
  const { main, unit, simulated } = findings;
  return [
    `${simulated ? 'A simulated person. ' : ''}${scopeText(findings)}\nErrors are in ${unit}. A ratio under 1 beats holding the last reading.`,
    textTable(scoreRows(main, unit)),
    periodsTable(findings),
    comparisonTable(findings),
    [lowsText(findings), falseAlertsText(findings), suspendText(findings), ...refusalTexts(findings)].join('\n'),
  ].join('\n\n');
}
