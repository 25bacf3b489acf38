import assert from 'node:assert/strict';
import { constantSchedule, therapyAt } from '../../../lib/timeline/therapy';
import { Timeline } from '../../../lib/timeline/timeline';
import { NOON, usualTherapy } from '../../support/records';

describe('therapyAt', () => {
  it('goes by the wall clock on 23- and 25-hour days', () => {
    const isfMgdlPerUnit = [
      { minuteOfDay: 0, value: 60 },
      { minuteOfDay: 420, value: 40 },
    ];
    const timeline = Timeline.of([usualTherapy({ timeZone: 'Europe/London', isfMgdlPerUnit })]);
    const times = ['2026-03-29T06:59+01:00', '2026-03-29T07:00+01:00', '2026-10-25T06:59Z', '2026-10-25T07:00Z'];
    assert.deepEqual(
      times.map((time) => therapyAt(timeline, Date.parse(time)).isfMgdlPerUnit),
      [60, 40, 60, 40],
    );
  });

  it("puts a temporary target before an override's", () => {
    const running = { time: NOON, durationMinutes: 60 };
    const timeline = Timeline.of([
      usualTherapy(),
      { kind: 'override', ...running, insulinNeedsFactor: 1, targetMgdl: [130, 130] },
      { kind: 'temporary-target', ...running, targetMgdl: [150, 150] },
    ]);
    assert.deepEqual(therapyAt(timeline, NOON).targetMgdl, [150, 150]);
  });

  it('never lets insulin last under 5 hours', () => {
    assert.equal(therapyAt(Timeline.of([usualTherapy({ insulinDurationHours: 3 })]), NOON).insulinDurationHours, 5);
  });

  it("keeps a profile's doubt until ISF, carb ratio and target are all typed in", () => {
    const doubtUnder = (typedTherapy: object) =>
      therapyAt(Timeline.of([usualTherapy({ doubt: 'Units.' })], { typedTherapy }), NOON).doubt;
    const some = { isfMgdlPerUnit: constantSchedule(40), carbRatioGramsPerUnit: constantSchedule(8) };
    assert.deepEqual(
      [doubtUnder(some), doubtUnder({ ...some, targetLowMgdl: constantSchedule(110) })],
      ['Units.', null],
    );
  });

  it('gives null for what is not known', () => {
    const { isfMgdlPerUnit, carbRatioGramsPerUnit, targetMgdl } = therapyAt(new Timeline(), NOON);
    assert.deepEqual([isfMgdlPerUnit, carbRatioGramsPerUnit, targetMgdl], [null, null, null]);
  });
});
