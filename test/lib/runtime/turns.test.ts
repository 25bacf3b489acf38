import assert from 'node:assert/strict';
import { Sequence } from '../../../lib/runtime/sequence';
import { takeTurn } from '../../../lib/runtime/turns';

describe('sharing the event loop', () => {
  it('lets other work in between turns, and fresh readings before history', async () => {
    const order: string[] = [];
    const work = (name: string, priority?: 'prompt') =>
      takeTurn(priority).then(() => {
        order.push(name);
        setTimeout(() => order.push('timer'));
        for (const started = performance.now(); performance.now() - started < 3;);
      });
    await Promise.all([work('history'), work('more history'), work('reading', 'prompt')]);
    assert.deepEqual(order, ['reading', 'timer', 'history', 'timer', 'more history']);
  });

  it('runs a sequence in order, past a task that fails', async () => {
    const sequence = new Sequence();
    const order: number[] = [];
    const failing = sequence.run(() => takeTurn().then(() => Promise.reject(new Error(String(order.push(1))))));
    void sequence.run(() => order.push(2));
    await assert.rejects(failing);
    await sequence.drained();
    assert.deepEqual([order, sequence.length], [[1, 2], 0]);
  });
});
