import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Body } from '../../lib/simulate/body';
import { BASAL_IQ_ARM, NO_SUSPEND } from '../../lib/simulate/standard-arms';
import { runArm } from '../../lib/simulate/trial';
import { trueIsfMgdlPerUnit } from '../../lib/simulate/true-settings';
import { near } from '../support/near';
import { sharedPatients, SIMULATOR_DATA } from '../support/shared-patients';

describe('the simulator, against an independent implementation', () => {
  const patients = sharedPatients();
  const named = (name: string) => patients.find((patient) => patient.name === name)!;
  const reference = JSON.parse(readFileSync(join(SIMULATOR_DATA, 'uva-reference.json'), 'utf8'));

  for (const trace of reference.patients) {
    it(`follows a day of ${trace.name} within 0.01 mg/dL`, () => {
      const { physiology, therapy } = named(trace.name);
      const body = new Body(physiology);
      for (let minute = 0; minute <= 1440; minute++) {
        if (minute % 5 === 0) {
          near(body.plasmaMgdl, trace.plasmaGlucose[minute / 5], 0.01);
          near(body.subcutaneousMgdl, trace.subcutaneousGlucose[minute / 5], 0.01);
        }
        const now = (events: any[]) => events.find((event) => event.minute === minute);
        const isOff = trace.suspends.some((span: any) => span.fromMinute <= minute && minute < span.toMinute);
        body.eat(now(trace.meals)?.grams ?? 0);
        body.step((isOff ? 0 : therapy.basalUnitsPerHour / 60) + (now(trace.boluses)?.units ?? 0));
      }
    });
  }

  it('measures the same true ISF', () => {
    near(trueIsfMgdlPerUnit(named('adult#001').physiology), 9.4, 0.05);
    near(trueIsfMgdlPerUnit(named('child#003').physiology), 55, 0.5);
  });

  // That run's seeds and its calculator's insulin curve are not known, so only the picture can agree.
  it('gives the outcomes of a separate run of the protocol', () => {
    const none = runArm(patients, NO_SUSPEND).overall;
    near(none.percentUnder70, 4.1, 1);
    near(none.percentInRange, 90.5, 1.5);
    near(none.meanMgdl, 122, 2);
    const basalIq = runArm(patients, BASAL_IQ_ARM).overall;
    near(basalIq.percentUnder70, 1.1, 0.4);
    near(basalIq.percentInRange, 93, 1.5);
    near(basalIq.meanMgdl, 126, 2);
    near(basalIq.suspendedMinutesPerDay, 95, 15);
  });
});
