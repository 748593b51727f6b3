import { bridged, unwrapped } from '@sunkeel/signal';
import type { ChannelInfo, Signal } from '../framework/method.js';

/** The rate in Aguiar and others. */
export const RATE_HZ = 4;
const BRIDGE_SECONDS = 5;
const RAD_PER_DEGREE = Math.PI / 180;
const KILO: Record<string, number> = {
  V: 1e-3,
  W: 1e-3,
  var: 1e-3,
  kV: 1,
  kW: 1,
  kvar: 1,
  MW: 1e3,
  Mvar: 1e3,
};

const CURRENT_WORD = /^(i[abcm1+]?|iph[ma]|iang|c[123]|cur|current)$/i;
const OTHER_WORD =
  /^([uv][abcm1+]?|vph[ma]|vang|l[123]|[pq]|volts?|voltage|mag|magnitude|ang|angle|deg|rad|pu|[km]?(v|w|var)|(re)?active|power|phase)$/i;

/** What is measured at one PMU, at RATE_HZ. */
export interface Place {
  name: string;
  /** Its first voltage. */
  channel: string;
  unit: string | null;
  /** The mean of its phases. */
  voltage: Float64Array;
  /** Unwrapped. */
  angleRad?: Float64Array;
  power?: { p: Float64Array; q: Float64Array; inKw: boolean };
}

function wordsOf(name: string): string[] {
  return name.split(/[\s_./()[\]]+|(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=MAG|ANG)/).filter(Boolean);
}

/** Its terminal, or else its name less the words that tell the quantity and the phase. */
function placeOf({ name, terminal }: ChannelInfo): string {
  const words = wordsOf(name);
  const tells = (word = ''): boolean => CURRENT_WORD.test(word) || OTHER_WORD.test(word);
  const isPhase = (n: number): boolean => /^[abc]$/i.test(words[n]) && tells(words[n - 1]);
  return terminal ?? words.filter((word, n) => !tells(word) && !isPhase(n)).join(' ');
}

/** Voltages, and the angles, currents and powers that are measured with them. */
export function suitable(channels: readonly ChannelInfo[]): ChannelInfo[] {
  const places = new Set(channels.filter(({ quantity }) => quantity === 'voltage').map(placeOf));
  const wanted = ['voltage', 'angle', 'current', 'activePower', 'reactivePower'];
  return channels.filter((each) => wanted.includes(each.quantity) && places.has(placeOf(each)));
}

/** A channel of no known quantity is only here if the user named it, and is taken for a voltage. */
export function isVoltage({ quantity }: ChannelInfo): boolean {
  return quantity === 'voltage' || quantity === 'other';
}

/** Each place that has a voltage, for `count` samples from that time. NaN is missing. */
export function placesOf(signals: readonly Signal[], fromSeconds: number, count: number): Place[] {
  const read = (signal: Signal): Float64Array => resampled(signal, fromSeconds, count);
  return [...new Set(signals.filter(isVoltage).map(placeOf))].map((name) => {
    const own = signals.filter((each) => placeOf(each) === name);
    const all = (quantity: string): Signal[] => own.filter((each) => each.quantity === quantity);
    const ofCurrent = (angle: Signal): boolean =>
      wordsOf(angle.name.slice(angle.terminal?.length)).some((word) => CURRENT_WORD.test(word));
    const voltages = own.filter(isVoltage);
    const volts = voltages.map(read);
    const angles = all('angle')
      .filter((each) => !ofCurrent(each))
      .map(read);
    const [{ name: channel, unit }] = voltages;
    const voltage = sumOf(volts, 1 / volts.length);
    const place: Place = { name: name || channel, channel, unit, voltage, angleRad: angles[0] };

    const [ps, qs, currents] = ['activePower', 'reactivePower', 'current'].map(all);
    const lags = all('angle').filter(ofCurrent);
    if (ps.length > 0 && qs.length > 0) {
      const [p, q] = [ps, qs].map((parts) =>
        sumOf(parts.map(read), KILO[parts[0].unit ?? ''] ?? 1),
      );
      place.power = { p, q, inKw: [ps, qs].every(([first]) => (first.unit ?? '') in KILO) };
    } else if ([angles, currents, lags].every(({ length }) => length === volts.length)) {
      const [amps, turns] = [currents.map(read), lags.map(read)];
      const [p, q] = [Math.cos, Math.sin].map((part) => {
        const phases = volts.map((v, n) =>
          v.map((value, t) => value * amps[n][t] * part(angles[n][t] - turns[n][t])),
        );
        return sumOf(phases, KILO[unit ?? ''] ?? 1);
      });
      // One phasor may be a phase or a sequence, which differ threefold.
      const inKw = volts.length === 3 && (unit ?? '') in KILO && currents[0].unit === 'A';
      place.power = { p, q, inKw };
    }
    return place;
  });
}

/** The places that have no gap in the longest span that ends now, cut to that span. */
export function unbrokenPlaces(places: readonly Place[]): Place[] {
  const starts = places.map(({ voltage, angleRad, power }) =>
    Math.max(
      ...[voltage, angleRad, power?.p, power?.q].map(
        (values) => 1 + (values?.findLastIndex((value) => !Number.isFinite(value)) ?? -1),
      ),
    ),
  );
  const from = Math.min(...starts);
  // PMUs that resume within a few seconds of the first count as resuming with it.
  const last = Math.max(...starts.filter((start) => start <= from + BRIDGE_SECONDS * RATE_HZ));
  return places.filter((_, n) => starts[n] <= last).map((place) => partOf(place, last));
}

export function partOf({ power, ...place }: Place, from: number, to?: number): Place {
  return {
    ...place,
    voltage: place.voltage.subarray(from, to),
    angleRad: place.angleRad?.subarray(from, to),
    power: power && { ...power, p: power.p.subarray(from, to), q: power.q.subarray(from, to) },
  };
}

/** Against the first place that has an angle, since all of them turn with the grid's frequency. */
export function relativeAngles(places: readonly Place[]): Float64Array[] {
  const reference = places.find(({ angleRad }) => angleRad)?.angleRad;
  return places.map(
    ({ angleRad, voltage }) =>
      angleRad?.map((angle, t) => angle - reference![t]) ?? new Float64Array(voltage.length),
  );
}

function sumOf(parts: Float64Array[], factor: number): Float64Array {
  return parts[0].map((_, t) => factor * parts.reduce((sum, part) => sum + part[t], 0));
}

/** Means centred on the same instants at any rate. An offset in time would be an error of angle. */
function resampled(signal: Signal, fromSeconds: number, count: number): Float64Array {
  const { rateHz, startSeconds, quantity } = signal;
  const smooth = quantity === 'angle' ? unwrapped(signal.values, 360) : signal.values;
  const values = bridged(smooth, Math.round(BRIDGE_SECONDS * rateHz));
  const points = Math.max(1, Math.round(rateHz / RATE_HZ));
  const factor = (quantity === 'angle' ? RAD_PER_DEGREE : 1) / points;
  // The newest value holds for a second, as the rows of a slow recording need.
  const last = values.findLastIndex((value) => !Number.isNaN(value));
  return new Float64Array(count).map((_, t) => {
    let sum = 0;
    for (let n = 0; n < points; n++) {
      const seconds = fromSeconds + (t + (n - (points - 1) / 2) / points) / RATE_HZ;
      const exact = (seconds - startSeconds) * rateHz;
      if (last < 0 || exact < -rateHz / RATE_HZ || exact > last + rateHz) return NaN;
      const at = Math.max(0, Math.min(last, exact));
      const below = Math.floor(at);
      sum += values[below] + (at - below) * (values[Math.ceil(at)] - values[below]);
    }
    return factor * sum;
  });
}
