import type { Node, NodeAPI } from 'node-red';
import type { PersonSettings } from '../../lib/person/settings';
import { folderOf } from '../../lib/store/person-store';
import { GlucastError } from '../../lib/timeline/refusal';
import { defineNode, onClose } from '../shared/node-red';
import { serveEditorRoutes } from './editor-routes';
import { usablePersonSettings } from './person-settings';
import { SimulatedPerson } from './simulated-person';
import { StoredPerson } from './stored-person';

export = function register(RED: NodeAPI): void {
  const foldersInUse = new Set<string>();

  function openStoredPerson(node: Node, settings: PersonSettings): StoredPerson {
    const folder = folderOf(RED.settings.userDir ?? '.', settings.name);
    if (foldersInUse.has(folder)) {
      throw new GlucastError('name-in-use', `Two people are named ${settings.name}; give each a name of their own.`);
    }
    foldersInUse.add(folder);
    const person = new StoredPerson(settings, folder);
    onClose(node, () => person.saveFully().finally(() => foldersInUse.delete(folder)));
    return person;
  }

  serveEditorRoutes(RED);
  defineNode(RED, 'glucast-person', (node, config) => {
    const settings = usablePersonSettings(config);
    return settings.simulated ? new SimulatedPerson(settings) : openStoredPerson(node, settings);
  });
};
