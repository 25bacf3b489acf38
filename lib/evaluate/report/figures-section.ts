import { element, type Markup } from '../../chart/markup';
import type { Findings } from '../findings';
import { PERIOD_NAMES, scoreRows } from '../wording';
import { folded, list, section, table } from './html';

const MEANINGS = {
  RMSE: 'root mean square error, in which large misses count for more',
  Ratio: 'RMSE over that of holding the last reading; under 1 is better',
  MAE: 'the average miss',
  MARD: 'the average miss as a share of the reading',
  'R²': 'the share of glucose’s variation that was foreseen',
  'P15/15': 'forecasts within 15%, or within 15 mg/dL (0.8 mmol/L) at low levels',
  'A+B': 'forecasts in the two harmless zones of the Clarke grid',
  MCC: 'how well a forecast of a low matches real lows; 1 is perfect and 0 is chance',
  Gain: 'the share of the time ahead by which the forecast really leads the sensor',
  'In band': 'readings inside the forecast’s shaded band; 90% is right',
};

export function figuresSection({ main, others, unit }: Findings): Markup {
  const models = [main, ...others].map((evaluation) =>
    folded(
      evaluation.model,
      PERIOD_NAMES.map(([name, period]) => [element('h3', {}, name), table(scoreRows(evaluation, unit, period))]),
    ),
  );
  const meanings = Object.entries(MEANINGS).map(([name, meaning]) => [element('strong', {}, name), `: ${meaning}`]);
  return section(`Every figure, in ${unit}`, models, folded('What the columns mean', list(meanings)));
}
