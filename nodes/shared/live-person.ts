import type { NodeAPI, NodeMessage } from 'node-red';
import type { Person, Receipt } from '../../lib/person/person';
import type { PersonSettings } from '../../lib/person/settings';
import type { RecordBatch } from '../../lib/timeline/records';
import { GlucastError } from '../../lib/timeline/refusal';
import { type Config, configNode } from './node-red';

/** What the person node gives to the nodes that share it. */
export interface LivePerson {
  readonly settings: PersonSettings;
  /** Resolves once the stored history is loaded. Ask again for each message: a simulated person can start afresh. */
  person(): Promise<Person>;
  /** The wall clock or, for a simulated person, the simulator's. */
  now(): number;
  /** Adds a batch to the timeline. Call `save` before treating it as accepted. */
  receive(batch: RecordBatch): Promise<Receipt>;
  /** Resolves once the timeline and `person.memory` are on disk. If it rejects, report that and carry on. */
  save(): Promise<void>;
}

export function livePersonOf(RED: NodeAPI, config: Config): LivePerson {
  return configNode(RED, config.person, 'person') as LivePerson;
}

/** Two people's messages must never mix, however the flow is wired. A message with no topic is taken as theirs. */
export function requireOwnMessage({ name }: PersonSettings, { topic }: NodeMessage): void {
  if (topic === undefined || topic === '' || topic === name) return;
  throw new GlucastError(
    'wrong-person',
    `This node is for ${name}, but msg.topic names someone else; set it to "${name}" or remove it.`,
  );
}
