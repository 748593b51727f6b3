import { basename } from 'node:path';
import { counted, InputError } from '@sunkeel/contracts';
import type { SourceChannel } from '../channels/source.js';
import { distinct } from '../names.js';
import { listed } from '../wording.js';
import {
  chooseColumns,
  namesOf,
  type MeasuredCandidate,
  type SolarOptions,
} from './choose-columns.js';
import { type Conversion, conversionOf } from './conversion.js';
import { ColumnStats } from './column-stats.js';
import type { SolarFile } from './solar-files.js';

const DEFAULT_ZONES = 3;
/** In a file's name: 2024-06-15, 20240615, 2024_06 or 15.06.2024. */
const DATE_IN_NAME =
  /\d\d?[-_.]\d\d?[-_.](19|20)\d\d|(19|20)\d\d([-_./]?\d\d[-_./]?\d\d([T_-]?\d{4,6})?|[-_./]?\d{2,3})?|day[-_ ]?\d+/gi;

/** One sensor's column in one file. */
export interface SensorPart {
  file: SolarFile;
  channel: SourceChannel;
  conversion: Conversion;
}

/** What drives one zone: a column of one file, or of several that follow each other. */
export interface Sensor {
  name: string;
  parts: SensorPart[];
  stats: ColumnStats;
}

type Period = Pick<SolarFile, 'firstSeconds' | 'lastSeconds'>;

function sharedSeconds(a: Period, b: Period): number {
  return Math.min(a.lastSeconds, b.lastSeconds) - Math.max(a.firstSeconds, b.firstSeconds);
}

/** Whether two periods share over half of the shorter one. */
function coincide(a: Period, b: Period): boolean {
  const shorter = Math.min(a.lastSeconds - a.firstSeconds, b.lastSeconds - b.firstSeconds);
  return sharedSeconds(a, b) >= shorter / 2;
}

function followEachOther(files: SolarFile[]): boolean {
  return files.every((file, i) => files.slice(0, i).every((other) => !coincide(file, other)));
}

function groupedBy(files: SolarFile[], keyOf: (file: SolarFile) => string): SolarFile[][] {
  const groups = new Map<string, SolarFile[]>();
  for (const file of files) groups.set(keyOf(file), [...(groups.get(keyOf(file)) ?? []), file]);
  return [...groups.values()];
}

function headerOf({ candidates }: SolarFile): string {
  return candidates
    .map(({ channel }) => `${channel.name}\t${channel.unit}`)
    .sort()
    .join('\n');
}

/** The sensors of files that have the same columns, judged over all the files together. */
function sensorsOf(files: SolarFile[], most: number, options: SolarOptions): Sensor[] {
  const own = (file: SolarFile, name: string): MeasuredCandidate =>
    file.candidates.find(({ channel }) => channel.name === name) as MeasuredCandidate;
  const merged = files[0].candidates.map((one) => ({
    ...one,
    stats: ColumnStats.merged(files.map((file) => own(file, one.channel.name).stats)),
  }));
  const all = chooseColumns(files[0].name, merged, options);
  const chosen = options.sensors?.length ? all : all.slice(0, most);
  const others = all.slice(chosen.length);
  if (others.length > 0 && others[0].kind !== 'unnamed') {
    options.onWarning?.(`Not used: ${namesOf(others)}. --sensors chooses the columns.`);
  }
  return chosen.map((column) => {
    const { name } = column.channel;
    const channels = files.map((file) => own(file, name).channel);
    const cadences = files.map(({ recording }, i) => recording.cadenceOf(channels[i].series));
    const conversion = conversionOf(files[0].name, column, cadences, options);
    const parts = files.map((file, i) => ({ file, channel: channels[i], conversion }));
    return { name, parts, stats: column.stats };
  });
}

/** Files that follow each other in time. Their columns go together by name, or else by order. */
function inSequence(files: SolarFile[], most: number, options: SolarOptions): Sensor[] {
  const ordered = files.toSorted((a, b) => a.firstSeconds - b.firstSeconds);
  for (const [i, file] of ordered.slice(1).entries()) {
    if (sharedSeconds(ordered[i], file) > 60) {
      options.onWarning?.(
        `${ordered[i].name} and ${file.name} overlap. Where both have a value, the first is used.`,
      );
    }
  }
  const [first, ...rest] = groupedBy(ordered, headerOf).map((group) =>
    sensorsOf(group, most, options),
  );
  const describe = (sensors: Sensor[]): string =>
    `${sensors[0].parts[0].file.name} has ${listed(sensors.map(({ name }) => name))}`;
  for (const others of rest) {
    const isRenamed = others.some(({ name }) => !first.some((one) => one.name === name));
    const partners = first.map(({ name }, i) =>
      isRenamed ? others.at(i) : others.find((one) => one.name === name),
    );
    const fits = first.every(
      (one, i) => partners[i]?.parts[0].conversion.unit === one.parts[0].conversion.unit,
    );
    if (!fits || others.length !== first.length) {
      throw new InputError(
        `The files cover different times, so they must hold the same sensors, but ${describe(first)} and ${describe(others)}.`,
      );
    }
    if (isRenamed)
      options.onWarning?.(
        `${describe(first)} and ${describe(others)}. They were joined in that order.`,
      );
    for (const [i, sensor] of first.entries()) {
      const { parts, stats } = partners[i] as Sensor;
      sensor.parts = [...sensor.parts, ...parts].sort(
        (a, b) => a.file.firstSeconds - b.file.firstSeconds,
      );
      sensor.stats = ColumnStats.merged([sensor.stats, stats]);
    }
  }
  return first;
}

/**
 * Sorts files into sensors. Files that follow each other in time continue the same sensors; files
 * that cover the same time are a sensor each. With both, the columns' and the files' names tell.
 */
export function findSensors(files: SolarFile[], options: SolarOptions): Sensor[] {
  if (followEachOther(files)) return inSequence(files, DEFAULT_ZONES, options);
  const sequences = groupedBy(files, headerOf)
    .flatMap((group) =>
      followEachOther(group)
        ? [group]
        : groupedBy(group, ({ name }) => name.replace(DATE_IN_NAME, '')),
    )
    .flatMap((group) => (followEachOther(group) ? [group] : group.map((file) => [file])));
  const sensors = sequences.flatMap((sequence) => inSequence(sequence, 1, options));
  const apart = sensors.find(({ stats }) => !coincide(stats, sensors[0].stats));
  if (apart) {
    throw new InputError(
      `Some of the ${counted(files.length, 'file')} cover the same time, but ${sensors[0].parts[0].file.name} and ` +
        `${apart.parts[0].file.name} do not, so it is not clear which belong to one sensor. Give each ` +
        "sensor's files the same name apart from the date.",
    );
  }
  const names = sensors.map(({ name, parts }) =>
    sensors.filter((other) => other.name === name).length > 1
      ? `${name} in ${basename(parts[0].file.name)}`
      : name,
  );
  return distinct(names).map((name, i) => ({ ...sensors[i], name }));
}
