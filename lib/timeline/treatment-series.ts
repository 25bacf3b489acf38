import type { Treatment } from './records';
import { countUpTo } from './time';

/** The same text for the same content, whatever the order of its keys. */
function contentOf(record: Treatment): string {
  const fields = Object.entries(record).filter(([, value]) => value !== undefined);
  return JSON.stringify(fields.sort(([first], [second]) => (first < second ? -1 : 1)));
}

function compareTreatments(first: Treatment, second: Treatment): number {
  if (first.time !== second.time) return first.time - second.time;
  // Nightscout's ids grow with the time of writing, so of two records for one instant the later written comes last.
  if (first.id !== second.id) return (first.id ?? '') < (second.id ?? '') || first.id === undefined ? -1 : 1;
  const [firstContent, secondContent] = [contentOf(first), contentOf(second)];
  return firstContent === secondContent ? 0 : firstContent < secondContent ? -1 : 1;
}

/** What makes two records the same record: the id within its source, or else all of the content. */
export function identityOf(record: Treatment): string {
  return record.id === undefined ? contentOf(record) : JSON.stringify([record.source, record.id]);
}

/** The treatments of one kind, sorted by time and then content, so the order of arrival leaves no trace. */
export class TreatmentSeries<Item extends Treatment> {
  private items: Item[] = [];
  private readonly bySourceAndId = new Map<string | undefined, Map<string, Item>>();

  get size(): number {
    return this.items.length;
  }

  /** Adds new records and replaces edited ones; returns those that changed something. */
  add(records: Item[]): Item[] {
    const lastVersions = [...new Map(records.map((record) => [identityOf(record), record])).values()];
    const changed = lastVersions.filter((record) => {
      const held = this.find(record);
      return !held || compareTreatments(held, record) !== 0;
    });
    if (changed.length === 0) return changed;
    this.remove(changed);
    changed.sort(compareTreatments);
    const later = this.items.splice(this.countUpTo(changed[0].time - 1));
    for (const record of later.concat(changed).sort(compareTreatments)) this.items.push(record);
    for (const record of changed) if (record.id !== undefined) this.idsOf(record).set(record.id, record);
    return changed;
  }

  /** Removes those that are held, and returns them. */
  remove(records: Item[]): Item[] {
    const removed = new Set(records.flatMap((record) => this.find(record) ?? []));
    if (removed.size === 0) return [];
    const earliest = [...removed].reduce((time, record) => Math.min(time, record.time), Infinity);
    for (const record of this.items.splice(this.countUpTo(earliest - 1))) {
      if (!removed.has(record)) this.items.push(record);
      else if (record.id !== undefined) this.idsOf(record).delete(record.id);
    }
    return [...removed];
  }

  /** From `from` to `to`, both included. */
  between(from: number, to: number): Item[] {
    return this.items.slice(this.countUpTo(from - 1), this.countUpTo(to));
  }

  latest(time: number, matches?: (record: Item) => boolean): Item | undefined {
    for (let index = this.countUpTo(time) - 1; index >= 0; index--) {
      if (!matches || matches(this.items[index])) return this.items[index];
    }
    return undefined;
  }

  next(time: number): Item | undefined {
    return this.items.at(this.countUpTo(time));
  }

  private find(record: Item): Item | undefined {
    if (record.id !== undefined) return this.bySourceAndId.get(record.source)?.get(record.id);
    const index = countUpTo(this.items.length, (at) => compareTreatments(this.items[at], record), 0) - 1;
    return index >= 0 && compareTreatments(this.items[index], record) === 0 ? this.items[index] : undefined;
  }

  private idsOf({ source }: Item): Map<string, Item> {
    const ids = this.bySourceAndId.get(source) ?? new Map<string, Item>();
    this.bySourceAndId.set(source, ids);
    return ids;
  }

  private countUpTo(time: number): number {
    const { items } = this;
    // Nearly every question is about the present.
    if (items.length === 0 || items[items.length - 1].time <= time) return items.length;
    return countUpTo(items.length, (index) => items[index].time, time);
  }
}
