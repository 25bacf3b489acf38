import { simulateHistory } from '../../../lib/simulate/history';
import { EVERYDAY_LIFE } from '../../../lib/simulate/scenario';
import { NO_SUSPEND } from '../../../lib/simulate/standard-arms';
import { virtualPerson } from '../../../lib/simulate/virtual-person';
import { DAY_MS, HOUR_MS, isoTime } from '../../../lib/timeline/time';
import { type NightscoutServer, profileDocument, startNightscout } from '../../support/nightscout-server';

/** One Nightscout a person. All hold the same 90 days: a virtual person's, with a temp basal each hour. */
export async function startSites(count: number, end: number): Promise<NightscoutServer[]> {
  const sites = await Promise.all(Array.from({ length: count }, () => startNightscout()));
  const [first] = sites;
  const start = Math.ceil(end / DAY_MS - 91) * DAY_MS;
  const life = simulateHistory(virtualPerson('adult', 1), {
    scenario: EVERYDAY_LIFE,
    arm: NO_SUSPEND,
    seed: 1,
    start,
    days: 91,
  });
  first.add('profile', profileDocument());
  for (const record of life.filter(({ time }) => time <= end)) {
    const created_at = isoTime(record.time);
    // No low is under way when the burst of lows begins.
    if (record.kind === 'reading')
      first.add('entries', {
        type: 'sgv',
        date: record.time,
        sgv: Math.max(record.glucoseMgdl, end - record.time < HOUR_MS ? 100 : 0),
      });
    if (record.kind === 'bolus')
      first.add('treatments', { eventType: 'Meal Bolus', created_at, insulin: record.units });
    if (record.kind === 'meal')
      first.add('treatments', { eventType: 'Carb Correction', created_at, carbs: record.carbGrams });
  }
  for (let time = start; time < end; time += HOUR_MS) {
    first.add('treatments', {
      eventType: 'Temp Basal',
      created_at: isoTime(time),
      absolute: 0.8 + (time % 5e7) / 1e8,
      duration: 60,
    });
  }
  for (const site of sites) Object.assign(site.database.collections, first.database.collections);
  return sites;
}

/** The test server scans its whole collection for each request, which would make it the slow side of a burst. */
export function keepLastDays(sites: NightscoutServer[], days: number) {
  const from = Date.now() - days * DAY_MS;
  const entries = sites[0].database.collections.entries.filter(({ date }) => date >= from);
  const treatments = sites[0].database.collections.treatments.filter(({ created_at }) => created_at >= isoTime(from));
  for (const site of sites) Object.assign(site.database.collections, { entries: [...entries], treatments });
}
