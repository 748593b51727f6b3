import { counted, InputError } from '@sunkeel/contracts';
import {
  channelIndex,
  channelOf,
  type Reading,
  type Source,
  type SourceChannel,
} from '../channels/source.js';
import type { InputFile } from '../files/input-file.js';
import { distinct } from '../names.js';
import { shortestTime } from '../precise-time.js';
import type { ReadOptions } from '../read-options.js';
import { parseUnit, quantityOf } from '../units.js';
import { type AnalogChannel, readConfig, type RecordConfig } from './config.js';
import { recordTimes, SampleClock, statedCadence } from './record-times.js';
import { storedSamples } from './samples.js';
import { findWaveforms } from './waveforms.js';

const DEGREES_PER_RAD = 180 / Math.PI;

/** The places of the phasors' real parts. Each has a phase such as "Ar", and "Ai" comes next. */
function realParts(analogs: AnalogChannel[]): Set<number> {
  const isPair = ({ phase, unit }: AnalogChannel, next?: AnalogChannel): boolean =>
    /^.?r$/i.test(phase) &&
    next?.unit === unit &&
    next.phase.toLowerCase() === phase.toLowerCase().replace(/r$/, 'i');
  return new Set(analogs.flatMap((one, i) => (isPair(one, analogs[i + 1]) ? [i] : [])));
}

function channelsOf({ analogs, digitals }: RecordConfig, reals: Set<number>): SourceChannel[] {
  const units = analogs.map(({ unit }, i) => {
    if (reals.has(i - 1)) return 'deg';
    return /^(none|-|_)?$/i.test(unit) ? null : (parseUnit(unit)?.symbol ?? unit);
  });
  const uses = new Map<string, number>();
  for (const { name } of analogs) uses.set(name, (uses.get(name) ?? 0) + 1);
  const isAngle = (i: number): boolean => parseUnit(units[i] ?? '')?.quantity === 'angle';
  const hasPhasors = units.some((_, i) => isAngle(i));
  const described = analogs.map(({ name, phase }, i) => {
    // A phasor's two channels may share a name, and so may three phases.
    const isShared = uses.get(name) !== 1;
    const isMagnitude = reals.has(i) || (isShared && isAngle(i + 1));
    const hasAngleSuffix = reals.has(i - 1) || (isShared && isAngle(i));
    const suffix = hasAngleSuffix ? 'angle' : isMagnitude ? 'magnitude' : isShared ? phase : '';
    // A concentrator names each channel "station:phasor".
    const group = hasPhasors ? /^([^:]+):/.exec(name)?.[1] : undefined;
    const unit = units[i];
    return {
      name: `${name} ${suffix}`.trim(),
      alias: name,
      unit,
      quantity: quantityOf(name, unit),
      group,
    };
  });
  const names = distinct([...described.map(({ name }) => name), ...digitals]);
  return [
    ...described,
    ...digitals.map((alias) => ({ alias, unit: null, quantity: 'status' as const })),
  ].map((channel, i) => channelOf({ ...channel, name: names[i], series: 0 }));
}

/** A COMTRADE record of 1991, 1999 or 2013 as one series of channels. */
export async function comtradeSource(file: InputFile, options: ReadOptions): Promise<Source> {
  const { config, data } = await readConfig(file, options);
  const { analogs, sampleCount } = config;
  const { start, trigger } = recordTimes(file.name, config, options);
  const reals = realParts(analogs);
  const missing = new Set(options.missing?.map(Number));
  const scaled = (channel: number, stored: number): number => {
    if (channel >= analogs.length) return stored;
    const { scale, offset, toPrimary } = analogs[channel];
    const value = scale * stored + offset;
    return missing.has(value) ? NaN : value * (options.primary ? toPrimary : 1);
  };

  async function* readings(wanted: number[]): AsyncGenerator<Reading[]> {
    const slots = wanted.map((_, slot) => slot);
    const pairOf = (channel: number): number[] => {
      const real = [channel, channel - 1].find((one) => reals.has(one));
      return real === undefined ? [channel] : [real, real + 1];
    };
    const stored = [...new Set(wanted.flatMap(pairOf))];
    const places = wanted.map((channel) => stored.indexOf(pairOf(channel)[0]));
    const valueOf = (values: number[], slot: number): number => {
      const [channel, at] = [wanted[slot], places[slot]];
      if (!reals.has(stored[at])) return scaled(channel, values[at]);
      const real = scaled(stored[at], values[at]);
      const imaginary = scaled(stored[at] + 1, values[at + 1]);
      return reals.has(channel)
        ? Math.hypot(real, imaginary)
        : Math.atan2(imaginary, real) * DEGREES_PER_RAD;
    };
    const clock = new SampleClock(data.name, config);
    let count = 0;
    for await (const samples of storedSamples(data, config, stored, options)) {
      const declared =
        sampleCount > 0 ? samples.slice(0, Math.max(0, sampleCount - count)) : samples;
      count += samples.length;
      yield declared.map((sample) => ({
        time: start.fraction + clock.next(sample),
        series: 0,
        slots,
        values: slots.map((slot) => valueOf(sample.values, slot)),
      }));
    }
    if (count === 0) throw new InputError(`${data.name} has no samples.`);
    if (sampleCount > 0 && count !== sampleCount) {
      options.onWarning?.(
        `${data.name} has ${counted(count, 'sample')}, and its configuration declares ${sampleCount}.` +
          (count > sampleCount ? ' The others were left out.' : ''),
      );
    }
  }

  const { station, device, revision, dataFormat, nominalHz } = config;
  const record = {
    station,
    device,
    revision,
    dataFormat,
    nominalHz,
    trigger: trigger ? shortestTime(trigger.seconds, trigger.fraction) : null,
    ratesHz: [...new Set(config.rates.map(({ rateHz }) => rateHz))],
    waveform: false,
  };
  const source: Source = {
    file: file.name,
    format: 'COMTRADE',
    channels: channelsOf(config, reals),
    seriesCount: 1,
    originSeconds: start.seconds,
    isDated: true,
    utcOffsetMinutes: start.offsetSeconds / 60,
    otherColumns: [],
    record,
    cadence: statedCadence(file.name, config),
    readings,
  };
  for (const [name, written] of Object.entries(options.units ?? {})) {
    const index = channelIndex(source, name);
    const unit = parseUnit(written)?.symbol ?? written;
    source.channels[index] = channelOf({
      ...source.channels[index],
      unit,
      quantity: quantityOf(name, unit),
    });
  }
  for (const channel of await findWaveforms(source)) channel.isWaveform = record.waveform = true;
  const secondary = analogs.filter(({ toPrimary }) => toPrimary !== 1).length;
  if (secondary > 0 && !options.primary) {
    options.onWarning?.(
      `${file.name} has secondary values in ${counted(secondary, 'channel')}. --primary converts them by the transformers' ratios.`,
    );
  }
  return source;
}
