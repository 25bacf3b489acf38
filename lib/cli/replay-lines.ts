import { once } from 'node:events';
import type { Writable } from 'node:stream';
import type { ReplayStep } from '../evaluate/replay';
import type { ForecastPoint } from '../person/forecast-message';
import { isoTime } from '../timeline/time';

const CHUNK_CHARACTERS = 128 * 1024;

/** Printing a fraction is slow, and a forecast has only a few thousand values to choose from. */
const textByTenths = new Array<string | undefined>(10_000);

function mgdlText(glucoseMgdl: number): string {
  const tenths = Math.round(glucoseMgdl * 10);
  return (textByTenths[tenths] ??= String(tenths / 10));
}

function pointsText(points: ForecastPoint[]): string {
  let text = '';
  for (const { minutes, glucoseMgdl, lowMgdl, highMgdl } of points) {
    text += `${text && ','}{"minutes":${minutes},"value":${mgdlText(glucoseMgdl)},"low":${mgdlText(lowMgdl)},"high":${mgdlText(highMgdl)}}`;
  }
  return text;
}

export function replayLine({ forecast, alerts, suspend }: ReplayStep): string {
  const { time, glucoseMgdl, model, points, refusal } = forecast;
  const outlook = refusal
    ? `null,"reason":${JSON.stringify(refusal.message)},"reasonCode":${JSON.stringify(refusal.code)}`
    : `{"model":${JSON.stringify(model)},"points":[${pointsText(points)}]}`;
  return `{"time":"${isoTime(time)}","glucose":${glucoseMgdl},"forecast":${outlook},"alerts":${JSON.stringify(alerts)},"suspend":${suspend ? 'true' : 'false'}}\n`;
}

/** Waits for a slow reader, so that a long history never piles up in memory. Gives the number of lines. */
export async function writeReplayLines(steps: Iterable<ReplayStep>, output: Writable): Promise<number> {
  let chunk = '';
  let lines = 0;
  for (const step of steps) {
    chunk += replayLine(step);
    lines++;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    if (!output.write(chunk)) await once(output, 'drain');
    chunk = '';
  }
  output.write(chunk);
  return lines;
}
