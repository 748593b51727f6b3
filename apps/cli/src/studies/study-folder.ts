import { mkdir, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { InputError, messageOf } from '@sunkeel/contracts';
import {
  decisionsCsv,
  eventsCsv,
  type ReportSources,
  type Study,
  type Summary,
  traceCsv,
} from '@sunkeel/study';
import { jsonText } from '../printing.js';
import { readUplot } from '../uplot.js';

export async function makeFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`--out cannot be made a folder: ${messageOf(error)}`);
  }
}

export async function writeStudy(folder: string, study: Study, summary: Summary): Promise<void> {
  await makeFolder(folder);
  await writeFile(join(folder, 'trace.csv'), traceCsv(study));
  await writeFile(join(folder, 'events.csv'), eventsCsv(study));
  await writeFile(join(folder, 'decisions.csv'), decisionsCsv(study));
  await writeFile(join(folder, 'summary.json'), jsonText(summary));
}

export async function writeReport(
  folder: string,
  irradianceFile: string,
  render: (sources: ReportSources) => string,
): Promise<void> {
  const uplot = await readUplot();
  const file = join(folder, 'report.html');
  await writeFile(file, render({ fileName: basename(irradianceFile), uplot }));
  process.stderr.write(`Report: ${file}\n`);
}
