import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { connectClient, startBroker } from '../support/broker';
import { startDemo } from '../support/demo';
import { eventually } from '../support/flow';

describe('npm start', () => {
  it('finds free ports, runs a virtual person through its broker, and stops cleanly', async function () {
    this.timeout(240_000);
    const occupant = await startBroker();
    const demo = await startDemo({ port: occupant.port, brokerPort: occupant.port }).finally(() => occupant.stop());
    try {
      const client = await connectClient({ ...occupant, url: demo.brokerUrl });
      const forecasts = () => client.on('glucast-simulated/robin/forecast')[0];
      const { json } = await eventually(forecasts, 'a forecast', 120_000).finally(() => client.end());
      assert.ok(json.simulated && json.points.length >= 24);
      assert.equal((await fetch(demo.dashboardUrl)).status, 200);
    } finally {
      assert.equal(await demo.stop(), 0);
    }
    assert.doesNotMatch(demo.log(), /\[error\]/);
    await assert.rejects(fetch(demo.editorUrl));
  });

  it('has flows that are built from the page as it stands', () => {
    execFileSync(process.execPath, [resolve(__dirname, '../../scripts/build-flows.mjs'), '--check']);
  });
});
