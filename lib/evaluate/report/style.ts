import { DARK, LIGHT, type Palette } from '../../chart/palette';

function variables(palette: Palette): string {
  return Object.entries(palette)
    .map(([name, colour]) => `--${name}: ${colour};`)
    .join(' ');
}

/** Each series sets `color`, which its line, its area and its key in the legend all take. */
export const STYLE = `
:root { color-scheme: light dark; ${variables(LIGHT)} }
@media screen and (prefers-color-scheme: dark) { :root { ${variables(DARK)} } }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 2rem 1rem 3rem; max-width: 52rem; background: var(--background); color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0 0 .5rem; font-size: clamp(1.6rem, 5vw, 2.2rem); line-height: 1.15; letter-spacing: -.02em; }
h2 { margin: 0 0 .5rem; font-size: 1.35rem; line-height: 1.25; letter-spacing: -.01em; }
h3 { margin: 1.5rem 0 0; font-size: 1rem; }
p, ul { margin: .5rem 0; }
ul { padding-left: 1.2rem; }
li { margin: .25rem 0; }
section, footer { margin-top: 2.5rem; padding-top: 1.75rem; border-top: 1px solid var(--grid); }
.note, footer, figcaption, .legend { color: var(--muted); font-size: .875rem; }
figcaption strong { color: var(--text); }
.simulated { color: var(--high); font-weight: 600; }

.cards { display: grid; grid-template-columns: repeat(4, 1fr); gap: .75rem; margin-top: 1.5rem; }
.cards p { margin: 0; padding: .9rem; border: 1px solid var(--grid); border-radius: .75rem; color: var(--muted);
  font-size: .875rem; line-height: 1.35; }
.cards strong { display: block; margin-bottom: .25rem; color: var(--text); font-size: clamp(1.1rem, 5vw, 1.4rem);
  letter-spacing: -.02em; }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 0 1.5rem; }
@media (max-width: 40rem) { .cards { grid-template-columns: 1fr 1fr; } .pair { grid-template-columns: 1fr; } }

.scrolls { margin: .75rem 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .4rem 0 .4rem .75rem; border-bottom: 1px solid var(--grid); text-align: right; vertical-align: top; }
th { font-weight: 400; }
thead th { color: var(--muted); font-size: .8rem; white-space: nowrap; }
th:first-child { padding-left: 0; text-align: left; }
details th:first-child { white-space: nowrap; }
td small { display: block; color: var(--muted); }
td small.better { color: var(--inRange); font-weight: 600; }
summary { padding: .5rem 0; cursor: pointer; color: var(--curve); }
.badge { display: inline-block; width: 1.4rem; }

.bars { display: grid; grid-template-columns: auto minmax(5rem, 1fr) auto; gap: .5rem .75rem; align-items: center;
  margin: 1rem 0; font-size: .9rem; font-variant-numeric: tabular-nums; }
.bars .track, .bars i { display: block; height: .6rem; border-radius: .3rem; background: var(--grid); }
.bars i { background: var(--curve); }

.legend { display: flex; flex-wrap: wrap; gap: .2rem 1rem; }
.legend i { display: inline-block; width: 1rem; margin-right: .35rem; border-top: 3px solid; vertical-align: middle; }
.legend .band, .legend .range { border-width: .7rem; opacity: .25; }
.legend .alert { border-width: .45rem; }
.legend .meal { width: .5rem; border-width: .5rem; border-radius: 50%; }
.legend .dashed { border-style: dotted none none; }

figure { display: flow-root; margin: 1rem 0; break-inside: avoid; }
.plot { display: block; width: calc(100% - 2.6rem); height: 13rem; margin: .6rem .5rem 1.9rem 2.1rem; overflow: visible; }
.plot.errors { height: 16rem; }
.plot.square { height: auto; aspect-ratio: 1; }
.plot text { fill: var(--muted); font-size: .75rem; text-anchor: middle; dominant-baseline: central; }
.plot .below { transform: translateY(.9rem); }
.plot .beside { text-anchor: end; transform: translateX(-.4rem); }
.plot .zone { fill: var(--text); font-size: .9rem; font-weight: 600; }
path.line { fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; }
.errors path.line:not(.grid, .dots) { stroke-width: 2.2; }
path.actual { stroke-width: 2; }
.day path.forecast { stroke-width: 1.3; }
path.dashed { stroke-dasharray: 2 5; }
path.dots { stroke-width: 7; stroke-dasharray: none; }
path.fine { stroke-width: 2.5; opacity: .7; }
path.grid { color: var(--grid); stroke-width: 1; }
path.border { color: var(--muted); stroke-width: 1; }
path.area { fill: currentColor; }
path.band { opacity: .18; }
path.range { opacity: .08; }
.actual { color: var(--text); }
.forecast, .band { color: var(--curve); }
.range, .zone-A, .other-2 { color: var(--inRange); }
.zone-B, .other-3 { color: var(--insulin); }
.zone-C, .other-1 { color: var(--high); }
.zone-D, .zone-E, .alert, .other-4 { color: var(--low); }
.meal { color: var(--carbs); }
.other-0 { color: var(--muted); }
`;
