import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '@sunkeel/contracts';
import {
  decisionsCsv,
  eventsCsv,
  type Study,
  type Summary,
  traceCsv,
  type Uplot,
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

function* withoutHeader(chunks: Iterable<string>): Generator<string> {
  let isFirst = true;
  for (const chunk of chunks) {
    yield isFirst ? chunk.slice(chunk.indexOf('\n') + 1) : chunk;
    isFirst = false;
  }
}

/** The files of one policy's study, to which each day is added as it is run. */
export class StudyFiles {
  private readonly started = new Set<string>();

  constructor(private readonly folder: string) {}

  async addDay(study: Study, withTrace: boolean): Promise<void> {
    if (withTrace) await this.addTrace(study);
    await this.add('events.csv', [eventsCsv(study)]);
    await this.add('decisions.csv', [decisionsCsv(study)]);
  }

  addTrace(study: Study): Promise<void> {
    return this.add('trace.csv', traceCsv(study));
  }

  writeSummary(summary: Summary): Promise<void> {
    return writeFile(join(this.folder, 'summary.json'), jsonText(summary));
  }

  private add(name: string, csv: Iterable<string>): Promise<void> {
    const file = join(this.folder, name);
    if (this.started.has(name)) return writeFile(file, withoutHeader(csv), { flag: 'a' });
    this.started.add(name);
    return writeFile(file, csv);
  }
}

export async function writeReport(folder: string, render: (uplot: Uplot) => string): Promise<void> {
  const file = join(folder, 'report.html');
  await writeFile(file, render(await readUplot()));
  process.stderr.write(`Report: ${file}\n`);
}
