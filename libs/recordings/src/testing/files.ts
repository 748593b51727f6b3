import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../../../../test/support/cli.js';
import { openRecording, type ReadOptions, type Samples } from '../index.js';

/** Returns a function that saves lines or bytes as a new file. Call it outside any test. */
export function fileMaker() {
  const folder = scratchFolder();
  let count = 0;
  return (content: string | string[] | Uint8Array): string => {
    const file = join(folder, `file-${count++}`);
    writeFileSync(file, Array.isArray(content) ? `${content.join('\n')}\n` : content);
    return file;
  };
}

/** Returns a function that saves named files in a new folder, and gives the folder. */
export function folderMaker() {
  const root = scratchFolder();
  let count = 0;
  return (files: Record<string, string | string[] | Uint8Array>): string => {
    const folder = join(root, `folder-${count++}`);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(
        join(folder, name),
        Array.isArray(content) ? `${content.join('\n')}\n` : content,
      );
    }
    return folder;
  };
}

/** All of a recording in plain arrays, with the warnings it gave. */
export async function readWhole(file: string, options: ReadOptions = {}) {
  const warnings = new Set<string>();
  const recording = await openRecording(file, { ...options, onWarning: (m) => warnings.add(m) });
  const batches: Samples[] = [];
  for await (const batch of recording.batches()) batches.push(batch);
  const whole = (part: (batch: Samples) => Float64Array) =>
    batches.flatMap((batch) => [...part(batch)]);
  return {
    start: recording.startMs === null ? null : new Date(recording.startMs).toISOString(),
    rateHz: recording.rateHz,
    seconds: whole(({ seconds }) => seconds),
    units: recording.channels.map(({ unit }) => unit),
    values: Object.fromEntries(
      recording.channels.map(({ name }, i) => [name, whole(({ values }) => values[i])]),
    ),
    warnings: [...warnings].join('\n'),
  };
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
