import { element, type Markup } from '../../chart/markup';
import { type Flaw, FLAW_NAMES, screenHistory } from '../../models/adelberger/screening';
import type { Skipped } from '../../timeline/records';
import { isRefused, type Refused } from '../../timeline/refusal';
import type { Findings } from '../findings';
import { counted, dateText, figure } from '../wording';
import { folded, list, note, paragraph, section } from './html';

const MOST_EXAMPLES = 10;

/** Shares from 0 to 1, largest first. */
export type InputShares = { name: string; share: number }[];

export function inputsSection(inputs: InputShares | Refused): Markup {
  const title = 'Which inputs matter';
  if (isRefused(inputs)) return section(title, paragraph('This cannot be told yet. ', inputs.refusal.message));
  const bars = inputs.map(({ name, share }) => [
    element('span', {}, name),
    element('span', { class: 'track' }, element('i', { style: `width:${figure(100 * share, 1, '%')}` })),
    element('span', {}, figure(100 * share, 0, '%')),
  ]);
  return section(
    title,
    paragraph('How strongly each thing that is known moves a forecast for this person.'),
    element('div', { class: 'bars' }, bars),
    note(
      'Measured on a small neural network (Zecchin 2016), whichever model is shown above. What is seldom logged cannot count for much.',
    ),
  );
}

function examples(title: string, items: readonly { time?: number; text: string }[], timeZone: string): Markup {
  const latest = items.slice(-MOST_EXAMPLES);
  return folded(
    `${title} (${items.length.toLocaleString('en')})`,
    list(latest.map(({ time, text }) => [time !== undefined && `${dateText(time, timeZone, 'd LLL HH:mm')}: `, text])),
    latest.length < items.length && note(`These are the last ${latest.length}.`),
  );
}

export function screeningSection({ main, to, timeZone }: Findings, skipped: readonly Skipped[]): Markup {
  const { flaws, segments, meals } = screenHistory(main.hindsight.history, -Infinity, to);
  const groups = Object.entries(FLAW_NAMES).map(([code, name]) => {
    const found = flaws
      .filter((flaw: Flaw) => flaw.code === code)
      .map(({ from, message }) => ({ time: from, text: message }));
    return found.length > 0 && examples(name, found, timeZone);
  });
  const unread = skipped.map(({ time, reason }) => ({ time, text: reason }));
  return section(
    'What was screened out',
    paragraph(
      meals > 0
        ? `${segments.length} of ${counted(meals, 'main meal')} had records sound enough to learn from. `
        : 'No main meals were logged. ',
      flaws.length > 0
        ? 'Models that learn from single meals leave out the stretches below. The scores above leave nothing out.'
        : 'Nothing in the records looked wrong.',
    ),
    groups,
    unread.length > 0 && examples('Records that could not be used', unread, timeZone),
  );
}
