// What runs in the worker thread.
import { parentPort, workerData } from 'node:worker_threads';
import { tune } from '../fit/tune';
import { Timeline, type TimelineOptions } from '../timeline/timeline';
import type { FromWorker, ToWorker } from './messages';

const timeline = new Timeline(workerData as TimelineOptions);
const send = (message: FromWorker): void => parentPort?.postMessage(message);

let sentPercent = 0;
function sendProgress(share: number): void {
  if (Math.floor(share * 100) <= sentPercent) return;
  sentPercent = Math.floor(share * 100);
  send({ share });
}

parentPort?.on('message', (message: ToWorker) => {
  if ('records' in message) timeline.apply(message);
  else send({ tuning: tune(timeline, message.request, sendProgress) });
});
