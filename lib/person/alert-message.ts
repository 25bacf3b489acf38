import type { Alert } from '../decide/alert-kinds';
import { type EpisodeEvent, isLowKind } from '../decide/alert-lifecycle';
import { wordAlert } from '../decide/alert-wording';
import { looksLikePressureLow } from '../decide/pressure-low';
import type { Present } from '../timeline/present';
import { directionOf } from '../timeline/trend';
import { mmolOf, roundTo } from '../timeline/units';
import { carbsToEatGrams } from './dosing';
import { latestSuspendMessage, suspendLimitReached } from './dosing-suspend';
import type { Person } from './person';

export function alertMessage(
  person: Person,
  happened: EpisodeEvent,
  seen: { present: Present; isNight: boolean } | undefined,
  now: number,
): Alert {
  const { event, episode } = happened;
  const display = person.display(now);
  const { simulated = false } = person.settings;
  const reading = seen?.present.reading;
  const trend = seen?.present.trendMgdlPerMinute ?? null;
  const direction = trend === null ? null : directionOf(trend);
  const lowFacts = seen &&
    isLowKind(episode.kind) &&
    event !== 'cleared' && {
      carbsToEatGrams: carbsToEatGrams(person, now) ?? undefined,
      suspectedPressureLow: seen.isNight && looksLikePressureLow(seen.present),
    };
  const isClockInDoubt = !person.latestReading(now) && person.timeline.latestReading() !== undefined;
  const isDryRun = !latestSuspendMessage(person, true) || Boolean(suspendLimitReached(person, now)?.dryRun);
  const facts = { ...display, ...lowFacts, now, reading, direction, isClockInDoubt, isDryRun };
  const { title, message } = wordAlert(happened, facts);
  return {
    type: 'alert',
    person: display.name,
    simulated,
    unit: display.unit,
    id: `${episode.kind}-${episode.since}`,
    kind: episode.kind,
    event,
    urgent: episode.urgent && event !== 'cleared' && event !== 'snoozed',
    time: now,
    since: episode.since,
    title: simulated ? `[Simulated] ${title}` : title,
    message,
    readingTime: reading?.time ?? null,
    glucoseMgdl: reading ? roundTo(reading.glucoseMgdl, 1) : null,
    glucoseMmol: reading ? mmolOf(reading.glucoseMgdl) : null,
    direction,
    ...lowFacts,
    snoozedUntil: episode.snoozedUntil,
  };
}
