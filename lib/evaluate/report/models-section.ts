import { element, type Markup } from '../../chart/markup';
import type { Point } from '../../chart/scale';
import { modelNamed } from '../../models/registry';
import { type Evaluation, type Horizon, HORIZONS_MINUTES } from '../evaluation';
import type { Findings } from '../findings';
import { COMPARED_HORIZONS, errorFigure, HORIZON_HEADERS, periodRows, refusalTexts, verdictOn } from '../wording';
import { folded, legend, list, note, paragraph, section, table } from './html';
import { glucoseTicks, Plot } from './plot';

/** As many as the style sheet has colours for. */
const OTHER_STYLES = 5;

function styleOf(index: number): string {
  if (index === 0) return 'forecast';
  return `other-${(index - 1) % OTHER_STYLES}${index > OTHER_STYLES ? ' dashed' : ''}`;
}

function errorChart(evaluations: Evaluation[], { unit }: Findings): Markup {
  const curves = evaluations.map((evaluation) =>
    HORIZONS_MINUTES.map((minutes): Point => [minutes, evaluation.score(minutes).rmseMgdl]).filter(
      ([, error]) => error >= 0,
    ),
  );
  const errorSpan = [0, 1.1 * Math.max(10, ...curves.flat().map(([, error]) => error))] as const;
  const plot = new Plot([10, 125], errorSpan);
  plot.axes(
    [30, 60, 90, 120].map((minutes) => [minutes, `${minutes} min`]),
    glucoseTicks(errorSpan, unit, 7),
  );
  for (const [index, curve] of [...curves.entries()].reverse()) {
    plot.line(styleOf(index), curve);
    plot.dots(styleOf(index), curve);
  }
  return plot.draw(
    'errors',
    'Error of each model by minutes ahead; the table below has the figures',
    `Error (RMSE) in ${unit}, by time ahead`,
  );
}

function errorCell(evaluation: Evaluation, minutes: Horizon, { main, unit }: Findings): Markup {
  const error = errorFigure(evaluation.score(minutes).rmseMgdl, unit);
  if (evaluation === main || main.score(minutes).forecasts === 0) return element('strong', {}, error);
  const { differencePercent, isClear, pValue } = verdictOn(evaluation, main, minutes);
  const unclear = Number.isNaN(pValue) ? 'too few days' : 'too close to call';
  const verdict = isClear ? (differencePercent > 0 ? 'worse' : 'better') : unclear;
  return element('span', {}, error, element('small', { class: isClear ? verdict : undefined }, verdict));
}

function leadersText(evaluations: Evaluation[]): string {
  const leaders = COMPARED_HORIZONS.flatMap((minutes) => {
    const scored = evaluations.filter((evaluation) => evaluation.score(minutes).forecasts > 0);
    const leader = scored.sort((first, second) => first.score(minutes).rmseMgdl - second.score(minutes).rmseMgdl).at(0);
    return leader ? { model: leader.model, minutes } : [];
  });
  const inWords = new Intl.ListFormat('en-GB');
  if (leaders.every(({ model }) => model === leaders[0].model)) {
    return `Here ${leaders[0].model} had the least error at ${inWords.format(leaders.map(({ minutes }) => String(minutes)))} minutes.`;
  }
  return `Here the least error came from ${inWords.format(leaders.map(({ model, minutes }) => `${model} at ${minutes} minutes`))}.`;
}

export function modelsSection(findings: Findings): Markup {
  const { main, others, unit } = findings;
  const evaluations = [main, ...others];
  return section(
    'Which model works best',
    paragraph(
      'Every forecast gets less certain the further it looks. Lower is better, and a model is only useful where it lies under ',
      element('em', {}, 'hold'),
      ', which simply assumes that glucose stays where it is. ',
      element('strong', {}, leadersText(evaluations)),
    ),
    legend(evaluations.map(({ model }, index) => [styleOf(index), model])),
    errorChart(evaluations, findings),
    table([
      ['Model', ...HORIZON_HEADERS],
      ...evaluations.map((evaluation) => [
        evaluation.model,
        ...COMPARED_HORIZONS.map((minutes) => errorCell(evaluation, minutes, findings)),
      ]),
    ]),
    note(
      `“Worse” and “better” are against ${main.model}, and are said only where the difference held up from day to day.`,
    ),
    [...findings.unfitted].map(([model, reason]) => note(`${model} was not fitted to this person. ${reason}`)),
    refusalTexts(findings).map((text) => note(text)),
    element('h3', {}, `When ${main.model} does best`),
    table([[`Error, ${unit}`, ...HORIZON_HEADERS], ...periodRows(findings)]),
    note('After meals is the two hours after logged carbs. Night is 23:00 to 06:00.'),
    folded(
      'What these models are',
      list(evaluations.map(({ model }) => [element('strong', {}, model), `: ${modelNamed(model).description}`])),
    ),
  );
}
