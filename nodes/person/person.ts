import type { NodeAPI } from 'node-red';
import { defineNode } from '../shared/node-red';
import { PersonHost } from './person-host';
import { readPersonSettings } from './person-settings';

export = function register(RED: NodeAPI): void {
  defineNode(RED, 'glucast-person', (_node, config) => new PersonHost(readPersonSettings(config)));
};
