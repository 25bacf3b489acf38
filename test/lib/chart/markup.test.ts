import assert from 'node:assert/strict';
import fc from 'fast-check';
import { element, escapeText } from '../../../lib/chart/markup';
import { bandPath, linearScale, roundTicks } from '../../../lib/chart/scale';

describe('markup', () => {
  it('escapes text and attributes, but not elements', () => {
    const { source } = element('g', { id: '"a"', x: 1 / 3, y: undefined }, '<b>&', [element('path'), false, 0]);
    assert.equal(source, '<g id="&quot;a&quot;" x="0.33">&lt;b&gt;&amp;<path></path>0</g>');
  });

  it('replaces what XML cannot hold, and keeps emoji', () => {
    assert.equal(escapeText('a\u0000\ud83d 🙂\n'), 'a\uFFFD\uFFFD 🙂\n');
  });

  it('lets no text open an element or close an attribute', () => {
    fc.assert(fc.property(fc.string(), (text) => !/[<>"']|&(?!amp;|lt;|gt;|quot;|#39;)/.test(escapeText(text))));
  });
});

describe('scales', () => {
  it('maps a span onto another, upside down too', () => {
    assert.deepEqual([40, 130, 220].map(linearScale([40, 220], [300, 0])), [300, 150, 0]);
    assert.equal(linearScale([5, 5], [0, 10])(5), 5);
  });

  it('finds round ticks', () => {
    assert.deepEqual(roundTicks([40, 220], 5), [50, 100, 150, 200]);
    assert.deepEqual(roundTicks([0, 0.3], 3), [0, 0.1, 0.2, 0.3]);
    assert.deepEqual(roundTicks([7, 7], 5), [7]);
  });

  it('closes a band along its lower edge, backwards', () => {
    const edge = (y: number) => [0, 1].map((x) => [x, y] as const);
    assert.equal(bandPath(edge(5), edge(9)), 'M0 5L1 5L1 9L0 9Z');
  });
});
