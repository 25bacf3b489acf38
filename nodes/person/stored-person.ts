import { Person, type Receipt } from '../../lib/person/person';
import type { PersonSettings } from '../../lib/person/settings';
import { PersonStore } from '../../lib/store/person-store';
import type { RecordBatch } from '../../lib/timeline/records';
import type { LivePerson } from '../shared/live-person';
import { Receipts } from '../shared/receipts';

/** No alert or lease waits longer than this for a slow disk. */
const LONGEST_SAVE_WAIT_MS = 500;

/** A real person: on the wall clock, and kept on disk. */
export class StoredPerson implements LivePerson {
  readonly receipts = new Receipts();
  private readonly store: PersonStore;
  private readonly loaded: Promise<Person>;
  private problems: unknown[] = [];

  constructor(
    readonly settings: PersonSettings,
    folder: string,
  ) {
    const person = new Person(settings);
    this.store = new PersonStore(folder, person);
    this.loaded = this.store.load().then((problems) => {
      this.problems.push(...problems);
      return person;
    });
  }

  person(): Promise<Person> {
    return this.loaded;
  }

  now(): number {
    return Date.now();
  }

  async receive(batch: RecordBatch): Promise<Receipt> {
    const person = await this.loaded;
    const receipt = person.receive(batch, this.now());
    this.store.note(receipt.changes);
    return receipt;
  }

  save(): Promise<void> {
    return new Promise((resolve, reject) => {
      let fail: (error: unknown) => void = reject;
      const patience = setTimeout(() => {
        fail = (error) => (this.problems = [...this.problems.slice(0, 2), error]);
        resolve();
      }, LONGEST_SAVE_WAIT_MS);
      void this.saveFully()
        .then(resolve, (error: unknown) => fail(error))
        .finally(() => clearTimeout(patience));
    });
  }

  async saveFully(): Promise<void> {
    await this.loaded;
    await this.store.save();
  }

  takeProblems(): unknown[] {
    return this.problems.splice(0);
  }
}
