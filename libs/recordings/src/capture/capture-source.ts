import {
  type DataFrame,
  STAT,
  type StationConfig,
  type StationReading,
  type StreamConfig,
} from '@sunkeel/c37118';
import { counted, InputError } from '@sunkeel/contracts';
import {
  channelOf,
  MAX_CHANNELS,
  type Reading,
  type Source,
  type SourceChannel,
} from '../channels/source.js';
import type { CaptureFormat } from '../files/file-format.js';
import { distinct } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { Quantity } from '../units.js';
import { captureFrames } from './capture-frames.js';

const DEGREES_PER_RAD = 180 / Math.PI;
const MAX_DEAD_DEVIATION_HZ = 5;

type Field = [name: string, unit: string | null, quantity: Quantity];

/** A station's channels, in the order of `valuesOf`. */
function fieldsOf({ phasors, analogs, digitals }: StationConfig): Field[] {
  return [
    ...phasors.flatMap(({ name, kind }): Field[] => [
      [`${name} magnitude`, kind === 'voltage' ? 'V' : 'A', kind],
      [`${name} angle`, 'deg', 'angle'],
    ]),
    ['frequency', 'Hz', 'frequency'],
    ['ROCOF', 'Hz/s', 'rocof'],
    ...analogs.map(({ name }, i): Field => [name || `analog ${i + 1}`, null, 'other']),
    ...digitals.map((_, i): Field => [`digitals ${i + 1}`, null, 'status']),
    ['STAT', null, 'status'],
  ];
}

function valuesOf(reading: Required<StationReading>, { nominalHz }: StationConfig): number[] {
  const { stat, phasors, frequencyHz, rocofHzPerS, analogs, digitals } = reading;
  // A concentrator may fill a dead PMU's place with zeros and 65.536 Hz under a good STAT.
  const isDead =
    phasors.every(({ magnitude }) => magnitude === 0) &&
    Math.abs(frequencyHz - nominalHz) > MAX_DEAD_DEVIATION_HZ;
  const values = [
    ...phasors.flatMap(({ magnitude, angleRad }) => [magnitude, angleRad * DEGREES_PER_RAD]),
    frequencyHz,
    rocofHzPerS,
    ...analogs,
    ...digitals,
  ];
  return [...(isDead || stat & STAT.dataError ? values.fill(NaN) : values), stat];
}

/** The channels of a capture. They are known by name, so they outlast a change of configuration. */
class ChannelRegister {
  readonly channels: SourceChannel[] = [];
  readonly series = new Map<string, number>();
  private readonly indices = new Map<string, number>();
  private readonly layouts = new WeakMap<
    StreamConfig,
    Map<string, { series: number; channels: number[] }>
  >();

  constructor(private readonly file: string) {}

  /** A frame's series, and the channel of each of its values. */
  layoutOf({ config }: DataFrame, device: string): { series: number; channels: number[] } {
    const known = this.layouts.get(config)?.get(device);
    if (known) return known;
    const key = `${device} ${config.idcode}`;
    const series = this.series.get(key) ?? this.series.size;
    this.series.set(key, series);
    const groups = distinct(config.stations.map(({ name, idcode }) => name || `PMU ${idcode}`));
    const channels = config.stations.flatMap((station, at) => {
      const fields = fieldsOf(station);
      const names = distinct(fields.map(([name]) => name.trim()));
      return fields.map(([, unit, quantity], i) => {
        const group = groups[at];
        return this.indexOf({
          name: `${group} ${names[i]}`,
          alias: names[i],
          unit,
          quantity,
          series,
          group,
        });
      });
    });
    const layout = { series, channels };
    this.layouts.set(config, (this.layouts.get(config) ?? new Map()).set(device, layout));
    return layout;
  }

  private indexOf(channel: Omit<SourceChannel, 'fileUnit'>): number {
    const key = `${channel.series} ${channel.name}`;
    const index = this.indices.get(key) ?? this.channels.push(channelOf(channel)) - 1;
    if (index >= MAX_CHANNELS) {
      throw new InputError(
        `${this.file} has more than the limit of ${counted(MAX_CHANNELS, 'channel')}.`,
      );
    }
    this.indices.set(key, index);
    return index;
  }
}

/** A capture as series of channels, one series a stream. */
export async function captureSource(
  file: string,
  format: CaptureFormat,
  options: ReadOptions,
): Promise<Source> {
  const register = new ChannelRegister(file);
  let firstSeconds: number | undefined;
  const stamps = captureFrames(file, options, (frame, device) => {
    register.layoutOf(frame, device);
    return frame.soc;
  });
  for await (const seconds of stamps) firstSeconds ??= seconds[0];
  if (firstSeconds === undefined) throw new InputError(`${file} has no data frame.`);
  const originSeconds = firstSeconds;
  const names = distinct(register.channels.map(({ name }) => name));

  function readings(wanted: number[]): AsyncGenerator<Reading[]> {
    const picks = new WeakMap<number[], { slots: number[]; places: number[] }>();
    return captureFrames(file, options, (frame, device) => {
      const { series, channels } = register.layoutOf(frame, device);
      let pick = picks.get(channels);
      if (!pick) {
        const placeOf = new Map(channels.map((channel, place) => [channel, place]));
        const slots = wanted.flatMap((channel, slot) => (placeOf.has(channel) ? [slot] : []));
        pick = { slots, places: slots.map((slot) => placeOf.get(wanted[slot]) ?? 0) };
        picks.set(channels, pick);
      }
      const { stations, timeBase } = frame.config;
      const all =
        pick.slots.length > 0 ? frame.readings().flatMap((r, i) => valuesOf(r, stations[i])) : [];
      const time = frame.soc - originSeconds + frame.fracsec / timeBase;
      return { time, series, slots: pick.slots, values: pick.places.map((place) => all[place]) };
    });
  }

  return {
    file,
    format,
    channels: register.channels.map((channel, i) => ({ ...channel, name: names[i] })),
    seriesCount: register.series.size,
    originSeconds,
    isDated: true,
    utcOffsetMinutes: 0,
    otherColumns: [],
    readings,
  };
}
