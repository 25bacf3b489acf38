// The whole public API. Whatever is exported here must keep working in every later release.
export { Monitor, type MonitorOptions, type Update } from './person/monitor';

export type { Alert, AlertCommand, AlertKind } from './decide/alert-kinds';
export type { BolusAdvice, BolusRequest, WhatIf } from './decide/bolus-message';
export type { SuspendMessage } from './decide/suspend-message';
export type { Forecast } from './person/forecast-message';
export type { PersonSettings } from './person/settings';
export type { RecordBatch, Skipped, TimelineRecord } from './timeline/records';
export type { Refusal } from './timeline/refusal';
