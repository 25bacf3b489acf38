import assert from 'node:assert/strict';
import { missedMeal } from '../../../lib/models/missed-meal';
import { actedShare } from '../../../lib/models/tpm/equations';
import { presentAt } from '../../../lib/timeline/present';
import type { TimelineRecord } from '../../../lib/timeline/records';
import { Timeline } from '../../../lib/timeline/timeline';
import { minutesAfter, NOON, readingsUpTo, usualTherapy } from '../../support/records';

const EATEN_AT = minutesAfter(NOON, -60);

/** 60 g an hour ago, with no insulin, at 5 mg/dL a gram. */
const AFTER_A_MEAL = Array.from({ length: 49 }, (_, step) => 110 + 300 * actedShare(5 * step - 180, 40));

const found = (valuesMgdl: number[], others: TimelineRecord[] = [usualTherapy()], everyMinutes = 5) =>
  missedMeal(presentAt(Timeline.of([...readingsUpTo(NOON, valuesMgdl, everyMinutes), ...others]), NOON)!);

describe('a missed meal', () => {
  it('is found, with its start and the grams that have appeared', () => {
    const { since, estimatedGrams } = found(AFTER_A_MEAL)!;
    assert.ok(Math.abs(since - EATEN_AT) <= 10 * 60_000);
    assert.ok(Math.abs(estimatedGrams - 60 * actedShare(60, 40)) <= 5);
  });

  it('is found with glucose alone, on a 15-minute sensor', () => {
    assert.ok(
      found(
        AFTER_A_MEAL.filter((_, step) => step % 3 === 0),
        [],
        15,
      ),
    );
  });

  it('is not missed once it is logged, even late', () => {
    for (const time of [EATEN_AT, NOON]) {
      assert.equal(found(AFTER_A_MEAL, [usualTherapy(), { kind: 'meal', time, carbGrams: 40 }]), null);
    }
  });

  it('shows in a small rise that a large bolus should have prevented', () => {
    const smallRise = AFTER_A_MEAL.map((value) => 110 + (value - 110) / 4);
    assert.equal(found(smallRise), null);
    assert.ok(found(smallRise, [usualTherapy(), { kind: 'bolus', time: minutesAfter(EATEN_AT, -15), units: 8 }]));
  });

  it('is not seen in a slow drift, or in the climb out of a low', () => {
    assert.equal(found(Array.from({ length: 48 }, (_, step) => 100 + 3 * step)), null);
    assert.equal(found([50, 48, 50, 60, 78, 98, 118, 135, 148]), null);
  });
});
