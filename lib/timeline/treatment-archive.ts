import type { Treatment } from './records';
import { compareTreatments, countDatedUpTo, equalAmong, latestAmong } from './treatment-order';
import { type Compressor, TreatmentPage } from './treatment-page';

/** Well under a millisecond to read or write. */
const PAGE_RECORDS = 200;

/** The older treatments of one kind, on compressed pages. Pages are in time order, and no instant is on two of them. */
export class TreatmentArchive<Item extends Treatment> {
  /** The time of the last record. Whatever is dated up to here belongs in the archive. */
  upTo = -Infinity;
  size = 0;
  private pages: TreatmentPage<Item>[] = [];

  constructor(private readonly compressor: Compressor) {}

  find(record: Item): Item | undefined {
    return TreatmentPage.find(this.pages, record);
  }

  /** Takes sorted records that are all later than those held. */
  append(records: Item[]): void {
    const last = this.pages.at(-1);
    if (!last || last.size >= PAGE_RECORDS) this.setPages([...this.pages, ...this.pagesOf(records)]);
    else this.setPages([...this.pages.slice(0, -1), ...this.pagesOf(last.take().concat(records))]);
  }

  /** Takes sorted records that are not held, and not later than `upTo`. */
  insert(records: Item[]): void {
    this.rewrite(records, (page, added) =>
      // History arrives from the newest back, in runs that can have pages of their own.
      added.length >= PAGE_RECORDS / 2 && countDatedUpTo(added, page.from - 1) === added.length
        ? [...this.pagesOf(added), page]
        : this.pagesOf(page.take().concat(added).sort(compareTreatments)),
    );
  }

  /** Takes sorted records that are held. */
  remove(records: Item[]): void {
    this.rewrite(records, (page, removed) =>
      this.pagesOf(page.take().filter((record) => !equalAmong(removed, record))),
    );
  }

  forgetUpTo(time: number): void {
    this.setPages(this.pages.filter(({ to }) => to > time));
    this.remove(this.between(-Infinity, time));
  }

  between(from: number, to: number): Item[] {
    const pages = this.pages.filter((page) => page.to > from - 1 && page.from <= to);
    const parts = pages.map((page) => {
      const records = page.records();
      return records.slice(countDatedUpTo(records, from - 1), countDatedUpTo(records, to));
    });
    return new Array<Item>().concat(...parts);
  }

  latest(time: number, matches?: (record: Item) => boolean): Item | undefined {
    for (const page of this.pages.toReversed()) {
      const record = page.from <= time && latestAmong(page.records(), time, matches);
      if (record) return record;
    }
    return undefined;
  }

  next(time: number): Item | undefined {
    const records = this.pages.find(({ to }) => to > time)?.records();
    return records?.[countDatedUpTo(records, time)];
  }

  /** Gives each page its share of `records`, and writes it anew if it has any. */
  private rewrite(records: Item[], change: (page: TreatmentPage<Item>, share: Item[]) => TreatmentPage<Item>[]): void {
    if (records.length === 0) return;
    let shared = 0;
    this.setPages(
      this.pages.flatMap((page) => {
        const share = records.slice(shared, countDatedUpTo(records, page.to));
        shared += share.length;
        return share.length > 0 ? change(page, share) : page;
      }),
    );
  }

  /** Cut evenly, so that a late record leaves no tiny page behind. */
  private pagesOf(records: Item[]): TreatmentPage<Item>[] {
    const size = Math.ceil(records.length / Math.max(1, Math.floor(records.length / PAGE_RECORDS)));
    const pages = [];
    for (let start = 0, end; start < records.length; start = end) {
      end = countDatedUpTo(records, records[Math.min(start + size, records.length) - 1].time);
      pages.push(new TreatmentPage(records.slice(start, end), this.compressor));
    }
    return pages;
  }

  private setPages(pages: TreatmentPage<Item>[]): void {
    this.pages = pages;
    this.upTo = pages.at(-1)?.to ?? -Infinity;
    this.size = pages.reduce((size, page) => size + page.size, 0);
  }
}
