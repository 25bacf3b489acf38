import assert from 'node:assert/strict';
import * as glucast from '../../lib';
import { replay } from '../../lib/evaluate/replay';
import { DEFAULT_MODEL } from '../../lib/models/registry';
import { minutesAfter, NOON, readingsUpTo, usualTherapy } from '../support/records';

describe('the entry point', () => {
  const readings = readingsUpTo(NOON, [150, 149, 147, 141, 133, 123, 112, 101, 90, 80, 71, 63]);

  it('exports one class', () => {
    assert.deepEqual(Object.keys(glucast), ['Monitor']);
  });

  it('gives what a replay gives, and notices a silence', () => {
    const monitor = new glucast.Monitor({ name: 'Replay' });
    monitor.receive(usualTherapy(), readings[0].time);
    const updates = readings.map((reading) => (monitor.receive(reading, reading.time), monitor.update(reading.time)));
    const steps = [...replay([usualTherapy(), ...readings], { model: DEFAULT_MODEL, learnDays: 0 })];
    const curveOf = ({ forecast }: any) =>
      ['time', 'timeZone', 'glucoseMgdl', 'model', 'points', 'refusal', 'lowRisk'].map((key) => forecast[key]);
    assert.deepEqual(updates.map(curveOf), steps.map(curveOf));
    assert.ok(updates.some(({ suspend }) => suspend?.action === 'suspend' && suspend.dryRun));
    const later = monitor.update(minutesAfter(NOON, 31));
    assert.deepEqual([later.forecast, later.suspend?.action, later.alerts[0].kind], [null, 'resume', 'stale']);
    assert.equal(monitor.answerAlert({ command: 'snooze', kind: 'stale' }, minutesAfter(NOON, 31))[0].event, 'snoozed');
  });

  it('refuses advice and a fit that it has no grounds for', () => {
    const monitor = new glucast.Monitor({ name: 'Ada', maximumBolusUnits: 5, maximumInsulinOnBoardUnits: 8 });
    monitor.receive([usualTherapy(), ...readingsUpTo(NOON, [150, 152, 151, 153])], NOON);
    assert.equal((monitor.adviseBolus({ carbGrams: 30 }, NOON) as any).units, null);
    monitor.receive({ records: [], dosesSyncedAt: NOON }, NOON);
    assert.ok((monitor.adviseBolus({ carbGrams: 30 }, NOON) as any).units > 1);
    assert.match(monitor.fit(NOON)!.message, /days/);
  });
});
