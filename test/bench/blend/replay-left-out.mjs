// Runs the real replay for one person, on the weights whose training left that person out, and prints the referee's lines.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const PRINTED_MINUTES = [5, 15, 30, 60, 90, 120, 180];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    folds: { type: 'string' },
    model: { type: 'string', default: 'blend' },
    'learn-days': { type: 'string', default: '14' },
    'low-warning': { type: 'string', default: 'standard' },
    'glucose-alone': { type: 'boolean' },
  },
});
const load = createRequire(new URL('../../../dist/lib/', import.meta.url));
const { records } = await load('./files/export-folder.js').readExportFolder(positionals[0]);
const readings = records.filter((record) => record.kind === 'reading');

// The referee also replays copies that are cut short, so people are known by their first reading and not by name.
const first = readings.reduce((earliest, reading) => (reading.time < earliest.time ? reading : earliest));
const weightsFile = join(options.folds, `${first.time}-${first.glucoseMgdl}.json`);
Object.assign(load('./models/blend/weights.json'), JSON.parse(readFileSync(weightsFile, 'utf8')));
if (load.cache[load.resolve('./models/blend/pretrained.js')])
  throw new Error('The shipped weights are in use already.');

const steps = load('./evaluate/replay.js').replay(options['glucose-alone'] ? readings : records, {
  model: options.model,
  learnDays: Number(options['learn-days']),
  alertSettings: { lowWarning: options['low-warning'] },
});
const lines = Array.from(steps, ({ forecast, alerts }) => {
  const points = forecast.points
    .filter(({ minutes }) => PRINTED_MINUTES.includes(minutes))
    .map(({ minutes, glucoseMgdl, lowMgdl, highMgdl }) => ({
      minutes,
      value: glucoseMgdl,
      low: lowMgdl,
      high: highMgdl,
    }));
  const { time, glucoseMgdl: glucose, lowRisk } = forecast;
  return JSON.stringify({ time: new Date(time), glucose, forecast: { points }, alerts, lowRisk });
});
console.log(lines.join('\n'));
