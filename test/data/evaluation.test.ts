import assert from 'node:assert/strict';
import { join } from 'node:path';
import { scoreAlerts } from '../../lib/evaluate/alert-score';
import { Evaluation } from '../../lib/evaluate/evaluation';
import { Hindsight } from '../../lib/evaluate/outcomes';
import { replay } from '../../lib/evaluate/replay';
import { readExportFolder } from '../../lib/files/export-folder';
import { Timeline } from '../../lib/timeline/timeline';
import { referee, replayCommand } from '../bench/referee';
import { near } from '../support/near';
import { SHARED } from '../support/paths';

describe('our own scores of a real person', () => {
  it("agree with the referee's", async function () {
    this.timeout(300_000);
    const { every5, lowWarnings } = referee(replayCommand('ar2'), '--only', 'uom-2308');
    const { records } = await readExportFolder(join(SHARED, 'people/uom-2308'));
    const hindsight = new Hindsight(Timeline.of(records));
    const evaluation = new Evaluation('ar2', replay(records, { model: 'ar2', learnDays: 14 }), hindsight);
    for (const { minutes, rmse, ratio, inBand } of every5) {
      const score = evaluation.score(minutes as 30);
      near(score.rmseMgdl, rmse, 0.01);
      near(score.ratio, ratio, 0.001);
      near((score.inBandPercent / 100) * (score.answeredPercent / 100), inBand, 0.001);
    }
    const alerts = scoreAlerts(evaluation.moments, hindsight);
    assert.equal(alerts.lows, lowWarnings.ours.lows);
    near(alerts.warnedLows / alerts.lows, lowWarnings.ours.warned, 0.001);
    near(alerts.falseAlertsPerDay, lowWarnings.ours.falsePerDay, 0.05);
  });
});
