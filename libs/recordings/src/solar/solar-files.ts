import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { counted, InputError } from '@sunkeel/contracts';
import { Recording } from '../channels/recording.js';
import { channelsNamed, type Source } from '../channels/source.js';
import { unreadable } from '../files/input-file.js';
import { dataFileNames } from '../files/zip.js';
import { openSource } from '../open-source.js';
import { listed } from '../wording.js';
import {
  candidatesOf,
  joinSplitNames,
  type MeasuredCandidate,
  type SolarOptions,
} from './choose-columns.js';
import { ColumnStats } from './column-stats.js';

const MAX_FILES = 5000;
const MAX_FOLDER_DEPTH = 3;

/** One file after a pass over its candidate columns. */
export interface SolarFile {
  name: string;
  recording: Recording;
  candidates: MeasuredCandidate[];
  /** Seconds from 1970. */
  firstSeconds: number;
  lastSeconds: number;
}

async function filesIn(folder: string, depth: number, options: SolarOptions): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw unreadable(folder, error);
  });
  const names = entries.map(({ name }) => name).filter((name) => !name.startsWith('.'));
  // The results of an earlier study may lie among the data.
  if (depth > 0 && names.includes('summary.json')) return [];
  const kept = new Set(dataFileNames(names));
  const files: string[] = [];
  const leftOut: string[] = [];
  for (const entry of entries.sort((a, b) =>
    a.name.localeCompare(b.name, 'en', { numeric: true }),
  )) {
    const path = join(folder, entry.name);
    if (kept.has(entry.name) && !entry.isDirectory()) files.push(path);
    else if (kept.has(entry.name) && depth < MAX_FOLDER_DEPTH)
      files.push(...(await filesIn(path, depth + 1, options)));
    else if (!/^\.|\.dat$/i.test(entry.name)) leftOut.push(entry.name);
    if (files.length > MAX_FILES) {
      throw new InputError(`${folder} holds more than the limit of ${counted(MAX_FILES, 'file')}.`);
    }
  }
  if (leftOut.length > 0) options.onWarning?.(`Not read in ${folder}: ${listed(leftOut)}.`);
  return files;
}

/** The files given, each once, with a folder replaced by the data files in it. */
async function listFiles(paths: string[], options: SolarOptions): Promise<string[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const found = isFolder ? await filesIn(path, 0, options) : [path];
    if (found.length === 0) throw new InputError(`The folder ${path} has no table in it.`);
    for (const file of found) {
      if (files.has(resolve(file))) options.onWarning?.(`${file} is given twice, and read once.`);
      else files.set(resolve(file), file);
    }
  }
  return [...files.values()];
}

async function measureFile(
  source: Source,
  names: string[],
  options: SolarOptions,
): Promise<SolarFile> {
  const candidates = candidatesOf(source, names, options).map((one) => ({
    ...one,
    stats: new ColumnStats(),
  }));
  const recording = await Recording.of(source, options, {
    wanted: candidates.map(({ channel }) => source.channels.indexOf(channel)),
    add(readings) {
      for (const { time, slots, values } of readings) {
        for (let i = 0; i < slots.length; i++) {
          candidates[slots[i]].stats.add(source.originSeconds + time, values[i]);
        }
      }
    },
  });
  const { firstSeconds, lastSeconds } = ColumnStats.merged(candidates.map(({ stats }) => stats));
  // Rows that share a coarse stamp are spread out after it.
  const { coarseSeconds = 0 } = recording.cadenceOf(candidates[0].channel.series);
  return {
    name: source.file,
    recording,
    candidates,
    firstSeconds: Math.max(firstSeconds, source.originSeconds + recording.firstTime),
    lastSeconds: lastSeconds + coarseSeconds,
  };
}

/** Opens files and folders, and reads each file through once. */
export async function openSolarFiles(paths: string[], options: SolarOptions): Promise<SolarFile[]> {
  const names = await listFiles(paths, options);
  /** Progress is reported for this pass alone, and over all the files as one. */
  let current: number | undefined;
  const fileOptions: SolarOptions = {
    ...options,
    onProgress(read, total) {
      if (current !== undefined)
        options.onProgress?.(current + Math.min(read / total, 0.999), names.length);
    },
  };
  try {
    const sources: Source[] = [];
    for (const name of names) {
      current = sources.length;
      sources.push(await openSource(name, fileOptions));
    }
    const sensors = joinSplitNames(sources, options.sensors ?? []);
    const has = (source: Source, name: string): boolean => channelsNamed(source, name).length > 0;
    const unknown = sensors.filter((name) => !sources.some((source) => has(source, name)));
    const files: SolarFile[] = [];
    for (const source of sources) {
      current = files.length;
      const own = sensors.filter((name) => has(source, name) || unknown.includes(name));
      files.push(await measureFile(source, own.length > 0 ? own : sensors, fileOptions));
    }
    return files;
  } finally {
    current = undefined;
    options.onProgress?.(names.length, names.length);
  }
}
