import { Person, type Receipt } from '../../lib/person/person';
import type { PersonSettings } from '../../lib/person/settings';
import type { RecordBatch } from '../../lib/timeline/records';
import type { LivePerson } from '../shared/live-person';

export class PersonHost implements LivePerson {
  private readonly current: Person;
  private simulatedClock = 0;

  constructor(readonly settings: PersonSettings) {
    this.current = new Person(settings);
  }

  person(): Promise<Person> {
    return Promise.resolve(this.current);
  }

  now(): number {
    return (this.settings.simulated && this.simulatedClock) || Date.now();
  }

  async receive(batch: RecordBatch): Promise<Receipt> {
    this.simulatedClock = batch.simulatedClock ?? this.simulatedClock;
    return (await this.person()).receive(batch, this.now());
  }

  save(): Promise<void> {
    return Promise.resolve();
  }
}
