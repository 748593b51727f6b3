import { InputError } from '@sunkeel/contracts';
import type { Reading, Source, SourceChannel } from '../channels/source.js';
import type { ReadOptions } from '../read-options.js';
import { wordsOf } from '../units.js';

/** Relays keep at least four samples a cycle. The margin is for those that follow the frequency. */
const LEAST_SAMPLES_A_CYCLE = 3.8;
const JUDGED_SAMPLES = 20_000;
const NOT_A_WAVE = /mag|\b(rms|dc|vdc|batt(ery)?)\b/;

/** The frequency of the wave. A record may give 0. */
function cycleHzOf({ record }: Source): number {
  return record?.nominalHz || 50;
}

/** The channels that hold instantaneous AC values: sampled fast, and swinging to both sides of zero. */
export async function findWaveforms(source: Source): Promise<SourceChannel[]> {
  const wanted = source.channels.flatMap(({ name, quantity, unit }, index) => {
    const mayBeWave =
      ['voltage', 'current'].includes(quantity) ||
      (quantity === 'other' && (unit ?? 'pu') === 'pu');
    return mayBeWave && !NOT_A_WAVE.test(wordsOf(name)) ? [index] : [];
  });
  const ranges = wanted.map(() => ({ min: 0, max: 0, last: 0, crossings: 0 }));
  let shortestStep = Infinity;
  let first = NaN;
  let last = NaN;
  let count = 0;
  for await (const readings of source.readings(wanted)) {
    for (const { time, values } of readings) {
      if (time > last) shortestStep = Math.min(shortestStep, time - last);
      if (count++ === 0) first = time;
      last = time;
      for (const [slot, value] of values.entries()) {
        const range = ranges[slot];
        if (value < range.min) range.min = value;
        if (value > range.max) range.max = value;
        if (value * range.last < 0) range.crossings++;
        range.last = value || range.last;
      }
    }
    if (count >= JUDGED_SAMPLES) break;
  }
  if (shortestStep * cycleHzOf(source) * LEAST_SAMPLES_A_CYCLE > 1) return [];
  const cycles = (last - first) * cycleHzOf(source);
  return wanted
    .map((index) => source.channels[index])
    .filter(({ quantity }, slot) => {
      const { min, max, crossings } = ranges[slot];
      // Under one cycle, a wave need not cross zero. A channel of unknown kind must do so often.
      if (quantity === 'other') return cycles >= 1 && crossings >= cycles;
      return cycles < 1 || Math.min(-min, max) > 0.05 * Math.max(-min, max);
    });
}

/** The sums for the RMS around one whole cycle. */
interface Window {
  squares: number[];
  weights: number[];
  /** The sample at that cycle, for the channels that are not waveforms. */
  held?: number[];
}

/**
 * One reading a cycle. A waveform gives its RMS over two cycles under a triangular window, which
 * leaves almost no ripple when the frequency is off nominal. Other channels give their value.
 */
async function* rmsReadings(source: Source, wanted: number[]): AsyncGenerator<Reading[]> {
  const cycleHz = cycleHzOf(source);
  const isWave = wanted.map((index) => source.channels[index].isWaveform);
  const slots = wanted.map((_, slot) => slot);
  const empty = (): Window => ({ squares: slots.map(() => 0), weights: slots.map(() => 0) });
  /** The windows centred on the start and on the end of the present cycle. */
  let [behind, ahead] = [empty(), empty()];
  let cycle = 0;
  let first = NaN;
  let last = NaN;
  for await (const readings of source.readings(wanted)) {
    const batch: Reading[] = [];
    for (const { time, values } of readings) {
      if (Number.isNaN(first)) first = last = time;
      const position = (time - first) * cycleHz + 1e-9;
      if (position >= cycle + 1) {
        const { squares, weights, held } = behind;
        // A window lacks weight at the start, beside a gap, and where samples are missing or too slow.
        const rmsOf = (slot: number): number =>
          weights[slot] > 0.95 ? Math.sqrt(squares[slot] / weights[slot]) : NaN;
        if (cycle > 0 && held) {
          const row = slots.map((slot) => (isWave[slot] ? rmsOf(slot) : held[slot]));
          batch.push({ time: first + cycle / cycleHz, series: 0, slots, values: row });
        }
        [behind, ahead] = [position < cycle + 2 ? ahead : empty(), empty()];
        cycle = Math.floor(position);
      }
      behind.held ??= values;
      const share = position - cycle;
      const step = (time - last) * cycleHz;
      last = time;
      if (!(step > 0) || step * LEAST_SAMPLES_A_CYCLE > 1) continue;
      for (const slot of slots) {
        if (!isWave[slot] || Number.isNaN(values[slot])) continue;
        behind.squares[slot] += (1 - share) * step * values[slot] ** 2;
        behind.weights[slot] += (1 - share) * step;
        ahead.squares[slot] += share * step * values[slot] ** 2;
        ahead.weights[slot] += share * step;
      }
    }
    yield batch;
  }
}

/** A waveform record as one value a cycle, which is what the diagnostics and a PMU work with. */
export async function rmsSource(source: Source, options: ReadOptions): Promise<Source> {
  let rows = 0;
  for await (const readings of rmsReadings(source, [])) if ((rows += readings.length) > 1) break;
  if (rows < 2) {
    throw new InputError(
      `${source.file} is a waveform record of under three cycles, too short for an RMS. ` +
        '`sunkeel inspect` describes its samples.',
    );
  }
  const rateHz = cycleHzOf(source);
  options.onWarning?.(
    `${source.file} is a waveform record, so each waveform was read as its RMS, ${rateHz} times a second.`,
  );
  return {
    ...source,
    channels: source.channels.map((channel) =>
      channel.isWaveform
        ? { ...channel, name: `${channel.name} RMS`, alias: channel.name }
        : channel,
    ),
    cadence: { rateHz, isEven: true, gapSeconds: 1.5 / rateHz },
    readings: (wanted) => rmsReadings(source, wanted),
  };
}
