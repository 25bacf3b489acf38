import assert from 'node:assert/strict';
import { Person } from '../../../lib/person/person';
import { basalIq, calculatorUnits, minimed640g } from '../../../lib/simulate/standard-arms';
import { minutesAfter, NOON, readingsUpTo, usualTherapy } from '../../support/records';

/** One letter a reading: S while basal is off. Null is a missing reading. */
function suspends(ruleFor: typeof basalIq, valuesMgdl: (number | null)[]): string {
  const person = new Person({ name: 'Val' });
  const rule = ruleFor(person);
  const letters = valuesMgdl.map((value, step) => {
    const now = minutesAfter(NOON, 5 * step);
    if (value !== null) person.receive({ records: readingsUpTo(now, [value]) }, now);
    return (rule(now) ?? 0) > now ? 'S' : '.';
  });
  return letters.join('');
}

describe('the standard calculator', () => {
  function personWith(glucoseMgdl: number, bolusUnits = 0) {
    const person = new Person({ name: 'Val' });
    const bolus = { kind: 'bolus', time: NOON, units: bolusUnits } as const;
    person.receive({ records: [usualTherapy(), bolus, ...readingsUpTo(NOON, [glucoseMgdl])] }, NOON);
    return person;
  }

  it('adds carbs and correction, and takes off insulin on board', () => {
    assert.equal(calculatorUnits(personWith(200, 1.5), 60, NOON), 6 + 2 - 1.5);
  });

  it('never goes below 0, and corrects no stale reading', () => {
    assert.equal(calculatorUnits(personWith(60), 5, NOON), 0);
    assert.equal(calculatorUnits(personWith(200), 60, minutesAfter(NOON, 15)), 6);
  });
});

describe("Basal-IQ's rule", () => {
  it('suspends on a forecast under 80, and resumes at the first rise', () => {
    assert.equal(suspends(basalIq, [120, 115, 110, 105, 100, 101]), '...SS.');
  });

  it('stops for at most 120 minutes in 150, and resumes without readings', () => {
    assert.equal(suspends(basalIq, Array(32).fill(60)), `${'S'.repeat(24)}......SS`);
    assert.equal(suspends(basalIq, [60, null]), 'S.');
  });
});

describe("the MiniMed 640G's rule", () => {
  it('waits until the reading is at most 140', () => {
    assert.equal(suspends(minimed640g, [180, 165, 150, 135]), '...S');
  });

  it('stays off for 30 minutes at least', () => {
    assert.equal(suspends(minimed640g, [90, ...Array(7).fill(130)]), 'SSSSSS..');
  });

  it('resumes after 120 minutes, and then rests for 30', () => {
    assert.equal(suspends(minimed640g, Array(31).fill(80)), `${'S'.repeat(24)}......S`);
  });
});
