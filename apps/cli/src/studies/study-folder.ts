import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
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
  const { resolve } = createRequire(import.meta.url);
  const [uplotScript, uplotStyle] = await Promise.all(
    ['uPlot.iife.min.js', 'uPlot.min.css'].map((name) =>
      readFile(resolve(`uplot/dist/${name}`), 'utf8'),
    ),
  );
  const file = join(folder, 'report.html');
  await writeFile(file, render({ fileName: basename(irradianceFile), uplotScript, uplotStyle }));
  process.stderr.write(`Report: ${file}\n`);
}
