import type { Treatment } from './records';
import { equalAmong } from './treatment-order';

/** Shrinks text without loss. The core imports nothing from Node, so a host that is short of memory brings one. */
export interface Compressor {
  compress(text: string): Uint8Array;
  expand(bytes: Uint8Array): string;
}

/**
 * Questions come in runs about one stretch of time, and through such a run a record stays the same object.
 * Shared by everyone, so that it does not grow with the people.
 */
const lastRead = new Map<object, Treatment[]>();
const MOST_PAGES_READ = 8;

const HASH_COUNT = 2 ** 30;

/** FNV-1a, stirred once more so that ids that count up spread evenly. */
function hashOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < id.length; index++) hash = Math.imul(hash ^ id.charCodeAt(index), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 2;
}

/** A sorted run of treatments, compressed to about a tenth. It never changes. */
export class TreatmentPage<Item extends Treatment> {
  readonly from: number;
  readonly to: number;
  readonly size: number;
  private readonly bytes: Uint8Array;
  /** Ascending. An edit may move a record to any time, so its id is looked for on every page. */
  private readonly idHashes: Uint32Array;

  constructor(
    records: Item[],
    private readonly compressor: Compressor,
  ) {
    this.from = records[0].time;
    this.to = records[records.length - 1].time;
    this.size = records.length;
    this.bytes = compressor.compress(JSON.stringify(records));
    this.idHashes = new Uint32Array(records.flatMap(({ id }) => (id === undefined ? [] : hashOf(id)))).sort();
  }

  records(): Item[] {
    const records = this.take();
    lastRead.set(this, records);
    if (lastRead.size > MOST_PAGES_READ) lastRead.delete(lastRead.keys().next().value as object);
    return records;
  }

  /** As `records`, for a page that will not be read again. */
  take(): Item[] {
    const records: unknown = lastRead.get(this) ?? JSON.parse(this.compressor.expand(this.bytes));
    lastRead.delete(this);
    return records as Item[];
  }

  /** The version of a record that one of `pages` holds. */
  static find<Item extends Treatment>(pages: TreatmentPage<Item>[], record: Item): Item | undefined {
    const { id, source, time } = record;
    if (id === undefined) {
      const page = pages.find(({ from, to }) => from <= time && time <= to);
      return page && equalAmong(page.records(), record);
    }
    const hash = hashOf(id);
    for (const page of pages) {
      const held = page.mayHold(hash) && page.records().find((other) => other.id === id && other.source === source);
      if (held) return held;
    }
    return undefined;
  }

  /** Hashes are spread evenly, so each lies within a few places of where its size suggests. */
  private mayHold(idHash: number): boolean {
    const { idHashes } = this;
    let index = Math.floor((idHash / HASH_COUNT) * idHashes.length);
    while (index > 0 && idHashes[index - 1] >= idHash) index--;
    while (index < idHashes.length && idHashes[index] < idHash) index++;
    return index < idHashes.length && idHashes[index] === idHash;
  }
}
