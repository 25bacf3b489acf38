import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Inbox, type InboxSettings } from '../../../lib/mqtt/inbox';
import { RateLimit } from '../../../lib/mqtt/limits';
import { readBatch } from '../../../lib/timeline/record-schema';
import { Timeline } from '../../../lib/timeline/timeline';
import { minutesAfter, NOON } from '../../support/records';

const NOW = minutesAfter(NOON, 1);
const ISO_NOON = '2026-02-10T12:00:00Z';

function open(settings: Partial<InboxSettings> = {}, simulated = false) {
  const timeline = new Timeline();
  const person = { simulated, now: () => NOW, timeline: async () => timeline };
  const inbox = new Inbox({ topic: 'cgm', suppliesDoses: false, ...settings }, person);
  inbox.isListening = true;
  async function hear(payload: unknown, flags = {}) {
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    const delivery = await inbox.read({
      payload: Buffer.from(text),
      retained: false,
      late: false,
      ...flags,
    });
    if (delivery.batch) timeline.apply(readBatch(delivery.batch));
    return delivery;
  }
  const readings = () => timeline.readings(0, Infinity).map(({ time, glucoseMgdl }) => [time, glucoseMgdl]);
  const doses = () => timeline.treatments('bolus', 0, Infinity).map(({ units }) => units);
  return { inbox, timeline, hear, readings, doses };
}

const libre = (ValueInMgPerDl: number, FactoryTimestamp: string) => ({
  ValueInMgPerDl,
  FactoryTimestamp,
  Timestamp: '1/1/2020 1:00:00 AM',
});

describe('an MQTT inbox', () => {
  const shapes: [string, unknown, Partial<InboxSettings>?][] = [
    ['a Nightscout entry', { type: 'sgv', sgv: 112, date: NOON }],
    ["xDrip's list, whatever its hint", [{ sgv: 112, date: NOON, units_hint: 'mmol' }], { unit: 'mmol/L' }],
    ['our own record', { kind: 'reading', time: ISO_NOON, glucoseMgdl: 112 }],
    ['our own batch', { records: [{ kind: 'reading', time: NOON, glucoseMgdl: 112 }] }],
    ['gluco-hub', { v: 1, ts: NOON, mgdl: 112, mmol: 6.2, trend: 'Flat', source: 'llu' }],
    ['LibreLinkUp', { data: { connection: { glucoseMeasurement: libre(112, '2/10/2026 12:00:00 PM') } } }],
    [
      'paths, with epoch seconds',
      { a: { bg: '112' }, t: NOON / 1000 },
      { valuePath: 'a.bg', timePath: 't', unit: 'mg/dL' },
    ],
    ['paths into a list', [{ sgv: 112, t: ISO_NOON }], { valuePath: '[0].sgv', timePath: '[0].t' }],
    [
      'paths over a list',
      { all: [{ mgdl: 112, t: '2026-02-10 13:00' }] },
      { valuePath: 'all.*.mgdl', timePath: 'all.*.t', timeZone: 'Europe/Oslo' },
    ],
  ];
  for (const [name, payload, settings] of shapes) {
    it(`reads ${name}, retained too`, async () => {
      const { hear, readings } = open(settings);
      assert.equal((await hear(payload, { retained: true })).problem, undefined);
      assert.deepEqual(readings(), [[NOON, 112]]);
    });
  }

  it("reads LibreLinkUp's history, and refuses a second patient", async () => {
    const { hear, readings } = open();
    const reply = (patientId: string) => ({
      data: { connection: { patientId }, graphData: [libre(90, '2/10/2026 12:05:00 AM')] },
    });
    await hear(reply('a'));
    assert.deepEqual(readings(), [[Date.UTC(2026, 1, 10, 0, 5), 90]]);
    assert.equal((await hear(reply('b'))).problem?.code, 'wrong-person');
  });

  it('dates a bare number on arrival, unless it may be old', async () => {
    const { hear, readings } = open({ unit: 'mmol/L' });
    assert.equal((await hear('9.9', { retained: true })).problem?.code, 'no-time');
    assert.equal((await hear('9.9', { late: true })).problem?.code, 'no-time');
    assert.deepEqual(await hear('unavailable', { retained: true }), {});
    await hear('6.2');
    assert.deepEqual(readings(), [[NOW, 111.7]]);
  });

  it('never guesses a unit, a zone or a missing time', async () => {
    const problemOf = async (payload: unknown, settings = {}) =>
      (await open(settings).hear(payload)).problem?.message ?? '';
    assert.match(await problemOf('112'), /without a unit/);
    assert.match(await problemOf('45', { unit: 'mmol/L' }), /is it in mg\/dL/);
    assert.match(await problemOf('6.2', { unit: 'mg/dL' }), /is it in mmol\/L/);
    assert.match(
      await problemOf({ mgdl: 99, t: '2026-02-10 13:00' }, { valuePath: 'mgdl', timePath: 't' }),
      /its zone/,
    );
    assert.match(await problemOf({ mgdl: 99 }, { valuePath: 'mgdl', timePath: 't' }), /t must hold/);
    assert.match(await problemOf({ other: 99 }, { valuePath: 'mgdl' }), /nothing at mgdl/);
  });

  it('applies edits and deletes, which an old retained copy cannot undo', async () => {
    const { hear, doses } = open();
    const dose = { _id: 'a', eventType: 'Correction Bolus', created_at: ISO_NOON, insulin: 3 };
    await hear(dose, { retained: true });
    await hear({ ...dose, insulin: 2 });
    await hear(dose, { retained: true });
    assert.deepEqual(doses(), [2]);
    await hear({ ...dose, isValid: false });
    assert.deepEqual(doses(), []);
  });

  it('believes nothing that a retained batch says of the present', async () => {
    const batch = { records: [], dosesSyncedAt: NOON, complete: [{ kinds: ['bolus'], from: 0 }] };
    const { hear, doses } = open();
    await hear({ kind: 'bolus', time: NOON, units: 1 });
    assert.equal((await hear(batch, { retained: true })).batch?.dosesSyncedAt, undefined);
    assert.deepEqual(doses(), [1]);
  });

  it('gives the same timeline for any order and repetition', async () => {
    const messages = [0, 5, 10].flatMap((minutes) => [
      { sgv: 100 + minutes, date: minutesAfter(NOON, -minutes) },
      { insulin: 1, carbs: 10, created_at: new Date(minutesAfter(NOON, -minutes)).toISOString() },
    ]);
    const inOrder = open();
    await inOrder.hear(messages);
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray([...messages, ...messages], { minLength: 12 }), async (shuffled) => {
        const { hear, timeline } = open();
        for (const [index, message] of shuffled.entries()) await hear(message, { retained: index % 3 === 0 });
        assert.deepEqual(timeline.records(), inOrder.timeline.records());
      }),
      { numRuns: 20 },
    );
  });

  it('keeps the good part of a list, and lists the rest', async () => {
    const { batch } = await open().hear([
      { sgv: 112, date: NOON },
      { sgv: 'high?', date: NOON },
      { sgv: 5, date: NOON },
    ]);
    assert.deepEqual([batch?.records.length, batch?.skipped?.map(({ code }) => code)], [1, ['bad-reading']]);
  });

  it('vouches for doses only when told to and listening, and no further than their sender does', async () => {
    assert.equal(open().inbox.heartbeat(), undefined);
    const { inbox, hear } = open({ suppliesDoses: true });
    assert.equal(inbox.heartbeat()?.dosesSyncedAt, NOW);
    await hear({ records: [], dosesSyncedAt: NOON });
    assert.equal(inbox.heartbeat()?.dosesSyncedAt, NOON);
    inbox.isListening = false;
    assert.equal(inbox.heartbeat()?.dosesSyncedAt, null);
  });

  it('says when an unreadable message may have been a dose', async () => {
    const { hear } = open({ suppliesDoses: true });
    for (const payload of ['{"insulin":3,"crea', { bolus: 3 }, { insulin: 3 }, ' '.repeat(1_100_000)]) {
      const { problem, batch } = await hear(payload);
      assert.ok(problem && batch?.skipped?.[0].mayHideInsulin, String(problem));
    }
    assert.equal((await hear('{"sgv":1')).batch, undefined);
  });

  it('keeps simulated marks and clocks, and keeps the two kinds apart', async () => {
    const records = [{ kind: 'reading', time: NOON, glucoseMgdl: 112, simulated: true }];
    const sent = { source: 'simulator', records, simulatedClock: NOON, dosesSyncedAt: NOON, backfill: true };
    const { inbox, hear } = open({ suppliesDoses: true }, true);
    assert.deepEqual((await hear(sent)).batch, {
      ...sent,
      source: 'mqtt:cgm from simulator',
      skipped: [],
      deleted: [],
    });
    assert.equal(inbox.heartbeat()?.simulatedClock, NOW);
    assert.equal((await hear({ sgv: 112, date: NOON })).problem?.code, 'wrong-person-kind');
    assert.equal((await open().hear(sent)).problem?.code, 'wrong-person-kind');
    const atPath = await open({ valuePath: 'mgdl' }).hear({ mgdl: 99, simulated: true });
    assert.equal(atPath.problem?.code, 'wrong-person-kind');
  });

  it('limits size, nesting and rate', async () => {
    assert.equal((await open().hear(`[${'1,'.repeat(600_000)}1]`)).problem?.code, 'too-large');
    assert.equal((await open().hear('['.repeat(33))).problem?.code, 'too-deep');
    assert.match((await open().hear(Array(100_001).fill(0))).problem!.message, /over 100000 values/);
    assert.match((await open().hear({ records: [], deleted: Array(1501).fill(0) })).problem!.message, /at most 1500/);
    const limit = new RateLimit(2, 1);
    assert.deepEqual(
      [0, 0, 0, 500, 1000].map((ms) => limit.admits(ms)),
      [true, true, false, false, true],
    );
  });

  it('turns any JSON into a valid batch or a problem', async () => {
    const fields = fc.constantFrom(
      'records',
      'deleted',
      'kind',
      'sgv',
      'date',
      'insulin',
      'mgdl',
      'ts',
      'data',
      'store',
      'a',
    );
    const payloads = fc.oneof(fc.jsonValue(), fc.dictionary(fields, fc.oneof(fc.jsonValue(), fc.constant(NOON))));
    await fc.assert(
      fc.asyncProperty(payloads, fc.boolean(), async (payload, hasPaths) => {
        const { batch } = await open(hasPaths ? { valuePath: 'a.*', timePath: 'ts', unit: 'mg/dL' } : {}).hear(payload);
        if (batch) assert.equal(readBatch(batch).records.length, batch.records.length);
      }),
      { numRuns: 500 },
    );
  });
});
