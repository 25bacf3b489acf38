import { writeFile } from 'node:fs/promises';
import type { Findings } from '../evaluate/findings';
import { reportPage } from '../evaluate/report/page';
import { isRoutine } from '../nightscout/normalise';
import type { Skipped } from '../timeline/records';
import { refuse } from '../timeline/refusal';
import { unwritable } from './output';

export async function writeReport(path: string, findings: Findings, skipped: Skipped[]): Promise<void> {
  const inputs = refuse('not-ranked', 'No model has ranked the inputs.');
  const page = reportPage(
    findings,
    inputs,
    skipped.filter((record) => !isRoutine(record)),
  );
  await writeFile(path, page).catch((error: unknown) => Promise.reject(unwritable(path, error)));
}
