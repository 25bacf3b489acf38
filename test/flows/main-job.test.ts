import assert from 'node:assert/strict';
import { type AedesBroker, connectClient, startBroker, type TestClient } from '../support/broker';
import { eventually } from '../support/flow';
import { type NightscoutServer, READER_TOKEN } from '../support/nightscout-server';
import { type NodeRed, startNodeRed } from '../support/node-red';
import { minutesAfter, readingsUpTo, usualTherapy } from '../support/records';
import { FALLING, siteWith, STEADY } from '../support/shipped-flows';

const TOPICS = 'glucast/ada';

describe('the main job, in a real Node-RED', () => {
  let red: NodeRed;
  let broker: AedesBroker;
  let client: TestClient;
  let site: NightscoutServer | undefined;

  before(async function () {
    this.timeout(180_000);
    red = await startNodeRed();
  });
  beforeEach(async () => {
    broker = await startBroker();
    client = await connectClient(broker);
  });
  afterEach(async () => {
    assert.ok(red.isRunning(), red.log());
    await red.reset();
    await Promise.all([client.end(), broker.stop(), site?.stop()]);
    site = undefined;
  });
  after(() => red.stop());

  function deploy(source: object, ...configs: object[]) {
    const person = 'ada';
    const node = (id: string, settings: object) => ({ id, type: `glucast-${id}`, person, ...settings });
    return red.deploy([
      { id: person, type: 'glucast-person', name: 'Ada', maximumBolusUnits: 10, maximumInsulinOnBoardUnits: 15 },
      { id: 'broker', type: 'glucast-broker', url: broker.url },
      ...configs,
      { id: 'source', person, wires: [['forecast']], ...source },
      node('forecast', { wires: [['alert', 'suspend', 'mqtt-out']] }),
      node('alert', { wires: [['mqtt-out'], [], ['mqtt-out']] }),
      node('suspend', { armed: true, wires: [['mqtt-out'], []] }),
      node('bolus', { wires: [['advice']] }),
      node('mqtt-out', { broker: 'broker' }),
      { id: 'advice', type: 'helper' },
    ]);
  }

  const fromNightscout = (url: string, token = READER_TOKEN) =>
    deploy(
      { type: 'glucast-nightscout-in', site: 'site' },
      { id: 'site', type: 'glucast-site', url, credentials: { token } },
    );

  async function fromMqtt() {
    await deploy({ type: 'glucast-mqtt-in', broker: 'broker', topic: 'cgm/ada' });
    await eventually(() => red.statuses('source').at(-1)?.fill === 'green');
  }

  const published = (topic: string, matches: (json: any) => boolean = () => true) =>
    eventually(() => client.on(`${TOPICS}/${topic}`).find(({ json }) => json && matches(json))?.json, topic);

  async function expectFallHandled(readingTime: number) {
    const forecast = await published('forecast', ({ time }) => time === readingTime);
    assert.equal(forecast.glucoseMgdl, 84);
    assert.ok(forecast.points.length >= 24);
    assert.ok(forecast.points.every((at: any) => at.lowMgdl <= at.glucoseMgdl && at.glucoseMgdl <= at.highMgdl));
    assert.ok(forecast.ifNobodyActs[5].glucoseMgdl < 70);

    const alert = await published('alert', ({ kind }) => kind === 'low-soon');
    assert.match(`${alert.event} ${alert.title}`, /^raised .*Ada/);

    const lease = await published('suspend');
    assert.deepEqual([lease.action, lease.dryRun], ['suspend', false]);
    assert.ok(lease.until > Date.now() && lease.until <= minutesAfter(Date.now(), 30));
    assert.deepEqual(red.errors, []);
  }

  async function askForBolus() {
    await eventually(() => red.messages('suspend')[0], 'a forecast');
    red.send('bolus', { payload: { carbGrams: 50 } });
    return (await eventually(() => red.messages('advice')[0])).payload;
  }

  async function expectFailure(id: string, cause: RegExp) {
    await eventually(() => red.errors.some((error) => cause.test(error)), `${cause}`).catch(() =>
      assert.fail(`No error matches ${cause}: ${red.errors}`),
    );
    await eventually(() => red.statuses(id).at(-1)?.fill === 'red');
  }

  it('forecasts, warns and suspends for a person falling in Nightscout', async () => {
    const now = Date.now();
    site = await siteWith(FALLING, now);
    await fromNightscout(site.url);
    await expectFallHandled(now);
  });

  it('forecasts, warns and suspends for a person falling over MQTT', async () => {
    await fromMqtt();
    const now = Date.now();
    const entries = readingsUpTo(now, FALLING).map(({ time, glucoseMgdl }) => ({ date: time, sgv: glucoseMgdl }));
    await client.publish('cgm/ada', usualTherapy());
    await client.publish('cgm/ada', entries);
    await expectFallHandled(now);
  });

  it('advises a bolus, and neither warns nor suspends, when glucose is steady', async () => {
    site = await siteWith(STEADY);
    await fromNightscout(site.url);
    const advice = await askForBolus();
    // 50 g at 10 g/U, and at most 0.8 U to come down from 140 to 100, less what is on board.
    assert.ok(advice.units > 3 && advice.units < 5.8, advice.message);
    assert.equal(advice.lastDose.units, 1);
    assert.deepEqual((await published('alerts')).active, []);
    assert.deepEqual(client.on(`${TOPICS}/suspend`), []);
  });

  it('refuses the same request on stale data', async () => {
    site = await siteWith(STEADY, minutesAfter(Date.now(), -25));
    await fromNightscout(site.url);
    const advice = await askForBolus();
    assert.deepEqual([advice.units, advice.refusal.code], [null, 'stale-glucose']);
  });

  it('names a wrong URL', async () => {
    site = await siteWith(STEADY);
    await fromNightscout(`${site.url}/elsewhere`);
    await expectFailure('source', /URL/);
  });

  it('names a wrong token, and never shows it', async () => {
    const token = 'reader-fedcba9876543210';
    site = await siteWith(STEADY);
    await fromNightscout(site.url, token);
    await expectFailure('source', /token/);
    assert.ok(![red.log(), ...red.errors, JSON.stringify(await red.flows())].join().includes(token));
  });

  it('names a malformed MQTT message, and takes the next good one', async () => {
    await fromMqtt();
    await client.publish('cgm/ada', '{"sgv": 120, "date"');
    await expectFailure('source', /JSON/);
    await client.publish('cgm/ada', { sgv: 120, date: Date.now() });
    await published('forecast', ({ glucoseMgdl }) => glucoseMgdl === 120);
  });

  for (const [id, cause] of Object.entries({
    forecast: /Expected a record/,
    alert: /Expected a forecast/,
    suspend: /Expected a forecast/,
    bolus: /carbGrams/,
  })) {
    it(`names a malformed message to the ${id} node`, async () => {
      await fromMqtt();
      red.send(id, { payload: { lunch: true } });
      await expectFailure(id, cause);
    });
  }
});
