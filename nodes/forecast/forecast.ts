import type { NodeAPI } from 'node-red';
import { z } from 'zod';
import { DEFAULT_MODEL } from '../../lib/models/registry';
import { Forecasting } from '../../lib/person/forecasting';
import { readBatch } from '../../lib/timeline/record-schema';
import { livePersonOf, requireOwnMessage } from '../shared/live-person';
import { defineNode, onInput } from '../shared/node-red';
import { readSettings } from '../shared/settings';

export = function register(RED: NodeAPI): void {
  defineNode(RED, 'glucast-forecast', (node, config) => {
    const live = livePersonOf(RED, config);
    const { model } = readSettings(config, { model: z.string().default(DEFAULT_MODEL) });
    let forecasting: Forecasting | undefined;
    let lastTime: number | undefined;
    onInput(node, async (message, send) => {
      requireOwnMessage(live.settings, message);
      const batch = readBatch(message.payload);
      await live.receive(batch);
      forecasting ??= new Forecasting(await live.person(), model);
      const forecast = batch.backfill ? undefined : forecasting.forecast(live.now());
      if (!forecast || forecast.time === lastTime) return;
      lastTime = forecast.time;
      send(Object.assign(message, { topic: live.settings.name, payload: forecast }));
    });
  });
};
