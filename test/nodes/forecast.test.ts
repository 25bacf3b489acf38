import assert from 'node:assert/strict';
import { eventually, startFlow, stopFlow } from '../support/flow';
import { readingsUpTo } from '../support/records';

describe('forecast node', () => {
  afterEach(stopFlow);

  it('forecasts, and survives a malformed message', async () => {
    const flow = await startFlow([
      { id: 'ada', type: 'glucast-person', name: 'Ada' },
      { id: 'forecast', type: 'glucast-forecast', person: 'ada', wires: [['out']] },
      { id: 'out', type: 'helper' },
    ]);
    flow.send('forecast', { payload: 'nonsense' });
    await eventually(() => flow.errors.length);
    assert.equal(flow.statuses('forecast').at(-1).fill, 'red');
    flow.send('forecast', { payload: readingsUpTo(Date.now(), [100, 105, 110]) });
    const { payload } = await eventually(() => flow.messages('out')[0]);
    assert.equal(payload.glucoseMgdl, 110);
  });
});
