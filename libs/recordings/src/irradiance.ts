import { counted, InputError } from '@sunkeel/contracts';
import { SAME_TIME_SECONDS } from './channels/cadence.js';
import { holdOnGrid, type Trace, timedTrace } from './channels/held-trace.js';
import { channelIndex, type Source, type SourceChannel } from './channels/source.js';
import { bareName } from './names.js';
import { openSource } from './open-source.js';
import type { ReadOptions } from './read-options.js';
import { parseUnit } from './units.js';
import { listed, quoted } from './wording.js';

const REFERENCE_SENSORS = [
  ['var01', 'var09', 'var17'],
  ['afn01', 'afn13', 'afn24'],
];
const MAX_DAYS = 366;
/** Outside this range a value is a logger's code for "no reading", such as -9999. */
const PLAUSIBLE_WATTS_PER_M2 = { least: -50, most: 2500 };

export interface Irradiance {
  /** The first second of the grid. 0 is the start of a file that has no dates. */
  startMs: number;
  /** The file's own offset from UTC, at its first row. */
  utcOffsetMinutes: number;
  sensors: string[];
  /** One array a sensor, one value a second, NaN where unknown. */
  wattsPerM2: Float64Array[];
}

function defaultSensors({ channels, file }: Source): number[] {
  const names = channels.map(({ name }) => bareName(name));
  const reference = REFERENCE_SENSORS.find((set) => set.every((name) => names.includes(name)));
  if (reference) return reference.map((name) => names.indexOf(name));
  const stated = channels.filter(({ quantity }) => quantity === 'irradiance');
  const possible = channels.filter(({ quantity, unit }) => quantity === 'other' && unit === null);
  const sensors = stated.length > 0 ? stated : possible;
  if (sensors.length === 0) {
    const columns = listed(channels.map(({ name }) => name));
    throw new InputError(
      `${file} has no column of irradiance. Its columns are ${columns}. Choose with --sensors.`,
    );
  }
  return sensors.slice(0, 3).map((sensor) => channels.indexOf(sensor));
}

function scaleOf({ name, unit }: SourceChannel): number {
  if (unit === null) return 1;
  const known = parseUnit(unit);
  if (known?.quantity === 'irradiance') return known.scale;
  throw new InputError(
    `The sensor ${quoted(name)} is in ${quoted(unit)}, not W/m2 or kW/m2. ` +
      'If the header is wrong, overrule it with --unit NAME=W/m2.',
  );
}

export async function readIrradiance(
  file: string,
  options: ReadOptions & { sensors?: string[] } = {},
): Promise<Irradiance> {
  const source = await openSource(file, options);
  const wanted = options.sensors?.length
    ? options.sensors.map((sensor) => channelIndex(source, sensor, 'sensor'))
    : defaultSensors(source);
  const sensors = wanted.map((index) => source.channels[index].name);
  const scales = wanted.map((index) => scaleOf(source.channels[index]));
  const unordered = wanted.map((): Trace => ({ times: [], values: [] }));
  const { least, most } = PLAUSIBLE_WATTS_PER_M2;
  for await (const readings of source.readings(wanted)) {
    for (const { time, slots, values } of readings) {
      for (let i = 0; i < slots.length; i++) {
        const value = values[i] * scales[slots[i]];
        unordered[slots[i]].times.push(time);
        unordered[slots[i]].values.push(value >= least && value <= most ? value : NaN);
      }
    }
  }
  const traces = unordered.map((trace) => timedTrace(trace, options));
  const first = Math.ceil(Math.min(...traces.map(({ times }) => times[0])) - SAME_TIME_SECONDS);
  const last = Math.max(...traces.map(({ times }) => times[times.length - 1]));
  const length = Math.max(1, Math.floor(last + SAME_TIME_SECONDS) - first + 1);
  if (length > MAX_DAYS * 86_400) {
    throw new InputError(
      `${file} spans ${counted(Math.ceil(length / 86_400), 'day')}, more than the limit of ` +
        `${MAX_DAYS}. \`sunkeel inspect\` shows a stray time as a gap.`,
    );
  }
  const wattsPerM2 = traces.map((trace) => holdOnGrid(trace, first, length));
  for (const [i, grid] of wattsPerM2.entries()) {
    const unknown = grid.reduce((count, value) => count + (Number.isNaN(value) ? 1 : 0), 0);
    if (unknown === length) {
      throw new InputError(`The sensor ${quoted(sensors[i])} has no usable value in ${file}.`);
    }
    if (unknown > 0) {
      options.onWarning?.(`${quoted(sensors[i])} is unknown for ${counted(unknown, 'second')}.`);
    }
  }
  const startMs = (source.originSeconds + first) * 1000;
  return { startMs, utcOffsetMinutes: source.utcOffsetMinutes, sensors, wattsPerM2 };
}
