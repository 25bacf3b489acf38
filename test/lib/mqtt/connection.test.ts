import assert from 'node:assert/strict';
import { readAddress } from '../../../lib/mqtt/address';
import { Connection, type Member } from '../../../lib/mqtt/connection';
import type { Incoming } from '../../../lib/mqtt/link';
import { type AedesBroker, connectClient, startBroker, type TestClient } from '../../support/broker';
import { eventually } from '../../support/flow';

describe('a shared MQTT connection', () => {
  let broker: AedesBroker;
  let client: TestClient;
  let connection: Connection;

  async function joined(settings: Partial<Member> = {}, onMessage: (message: Incoming) => void = () => {}) {
    const heard: string[] = [];
    let isCaughtUp = false;
    const membership = connection.join({
      filters: ['doses'],
      qos: 1,
      onMessage: (message) => void (heard.push(message.payload.toString()), onMessage(message)),
      onCaughtUp: () => (isCaughtUp = true),
      onProblem: () => {},
      ...settings,
    });
    await eventually(() => isCaughtUp);
    return { ...membership, heard };
  }

  beforeEach(async () => {
    broker = await startBroker();
    client = await connectClient(broker);
    connection = new Connection({ address: readAddress(broker.url) }, 'glucast-1', 'status');
  });

  afterEach(async () => {
    await connection.close();
    await client.end();
    await broker.stop();
  });

  it('reads on while a message is being saved, and gets it again if the connection dies first', async () => {
    const { heard } = await joined({}, (message) => {
      if (message.payload.toString() === 'slow' && !message.late) message.acknowledgeAfter(new Promise(() => {}));
    });
    for (const text of ['saved', 'slow', 'next']) await client.publish('doses', text);
    await eventually(() => heard.length === 3);
    broker.shutOut();
    broker.admit();
    await eventually(() => heard.length === 5);
    assert.deepEqual(heard, ['saved', 'slow', 'next', 'slow', 'next']);
  });

  it('keeps a message for the node that a partial deploy puts in the place of another', async () => {
    const first = await joined();
    first.leave();
    await client.publish('doses', 'between');
    await eventually(() => client.on('doses').length === 1);
    const second = await joined();
    assert.deepEqual([first.heard, second.heard], [[], ['between']]);
  });

  it('writes nothing for readers, and leaves a will once a node publishes', async () => {
    await joined();
    assert.deepEqual(client.heard, []);
    await joined({ filters: [], publishes: true });
    await eventually(() => client.on('status').at(-1)?.text === 'online');
    broker.shutOut();
    await eventually(() => client.on('status').at(-1)?.text === 'offline');
  });
});
