// Trains as `npm run train` does, once for each fold, and writes for every person the weights that left them out.
import { mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seriesByPerson, SHARED_PEOPLE } from '../../../training/people';
import { SEED, trainWeights } from '../../../training/weights';
import { foldsFolder, foldsOf, type Split } from './folds';

async function trainFolds(split: Split): Promise<void> {
  const people = await seriesByPerson(SHARED_PEOPLE, SEED);
  const unfinished = mkdtempSync(foldsFolder(split));
  for (const leftOut of foldsOf([...people.keys()], split)) {
    console.error(`Training without ${leftOut.join(', ')}`);
    const weights = trainWeights([...people].flatMap(([name, series]) => (leftOut.includes(name) ? [] : series)));
    for (const name of leftOut) {
      const { time, glucoseMgdl } = people.get(name)![0][0];
      writeFileSync(join(unfinished, `${time}-${glucoseMgdl}.json`), JSON.stringify(weights), { flag: 'wx' });
    }
  }
  renameSync(unfinished, foldsFolder(split));
}

void trainFolds(process.argv[2] as Split);
