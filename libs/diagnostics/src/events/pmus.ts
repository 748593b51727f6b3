import type { ChannelInfo, Signal } from '../framework/method.js';
import { measurements } from '../framework/signals.js';

/** As in "VA magnitude", "L1-Ang" and "VM". */
const PART_WORD = /[\s_.:-]*(magnitude|mag|angle|ang)$|(?<=(\b|_)[vi])(ph)?[ma]$/i;
const LAST_WORD = /[\s_.:/-]*[^\s_.:/-]*$/;
const PHASE_NAME = /[abc]n?$/i;

export interface Phasor<Channel> {
  magnitude: Channel;
  angle?: Channel;
}

/** The channels of one place. Each list of phasors has three phases, one phasor or none. */
export interface Pmu<Channel = Signal> {
  name: string;
  voltages: Phasor<Channel>[];
  currents: Phasor<Channel>[];
  /** Live, the pdc gives the sum over the phases. */
  p?: Channel;
  q?: Channel;
  /** Channels that are searched alone. */
  others: Channel[];
  /** Live, the phasors above are the positive sequence, and these are its three phases. */
  phases?: Pmu<Channel>;
}

export const isMagnitude = ({ quantity }: ChannelInfo): boolean =>
  quantity === 'voltage' || quantity === 'current';

const stemOf = ({ name }: ChannelInfo): string => name.replace(PART_WORD, '').toLowerCase();

function placeOf({ name, terminal }: ChannelInfo): string {
  return terminal ?? name.replace(PART_WORD, '').replace(LAST_WORD, '');
}

/** Phasors where there are any, and a terminal's powers. */
export function phasorChannels(channels: readonly ChannelInfo[]): ChannelInfo[] {
  if (!channels.some(isMagnitude)) return measurements(channels);
  return channels.filter(
    (each) =>
      isMagnitude(each) ||
      each.quantity === 'angle' ||
      (each.terminal !== undefined && each.quantity !== 'frequency'),
  );
}

/** Sorts channels by terminal, or in a recording by what their names begin with. */
export function pmusOf<Channel extends ChannelInfo>(channels: readonly Channel[]): Pmu<Channel>[] {
  const places = new Map<string, Channel[]>();
  for (const channel of channels) {
    const place = placeOf(channel);
    places.set(place, [...(places.get(place) ?? []), channel]);
  }
  return [...places].map(([name, own]) => {
    const of = (quantity: string): Channel[] => own.filter((each) => each.quantity === quantity);
    const angles = of('angle');
    const [voltages, currents] = ['voltage', 'current'].map((quantity) =>
      phasesAmong(of(quantity)).map((magnitude) => ({
        magnitude,
        angle: angles.find((angle) => stemOf(angle) === stemOf(magnitude)),
      })),
    );
    const taken = [...voltages, ...currents].map(({ magnitude }) => magnitude);
    const others = own.filter((each) =>
      taken.length === 0 ? each.quantity !== 'angle' : isMagnitude(each) && !taken.includes(each),
    );
    const [[p], [q]] = [of('activePower'), of('reactivePower')];
    return { name, voltages, currents, others, ...(own[0].terminal !== undefined && { p, q }) };
  });
}

/** Adds the phases that the supporting signals hold of the PMU's terminal, if they hold any. */
export function withPhases(pmu: Pmu, supporting: readonly Signal[]): Pmu {
  const signalOf = (name: string): Signal | undefined =>
    supporting.find((each) => each.name === `${pmu.name}/${name}`);
  const [voltages, currents] = ['voltage', 'current'].map((quantity) =>
    ['A', 'B', 'C'].flatMap((phase) => {
      const [magnitude, angle] = [signalOf(quantity + phase), signalOf(`${quantity}Angle${phase}`)];
      return magnitude && angle ? { magnitude, angle: { ...angle, quantity: 'angle' } } : [];
    }),
  );
  return voltages.length === 3 ? { ...pmu, phases: { ...pmu, voltages, currents } } : pmu;
}

function phasesAmong<Channel extends ChannelInfo>(magnitudes: Channel[]): Channel[] {
  if (magnitudes.length === 1 || magnitudes.length === 3) return magnitudes;
  const phases = magnitudes.filter((each) => PHASE_NAME.test(stemOf(each)));
  return phases.length === 3 ? phases : [];
}

/** It has a whole phasor of voltage and of current for each phase. */
export function measuresPower({ voltages, currents }: Pmu<ChannelInfo>): boolean {
  return (
    voltages.length > 0 &&
    voltages.length === currents.length &&
    [...voltages, ...currents].every(({ angle, magnitude }) => angle && magnitude.unit !== 'pu')
  );
}

/** The two PMUs that are named or, if none is, the only two in their order. */
export function pairOf<Channel extends ChannelInfo>(
  pmus: readonly Pmu<Channel>[],
  names: { upper?: string; lower?: string },
): Pmu<Channel>[] | null {
  const able = pmus.filter(measuresPower);
  const pair =
    names.upper === undefined && names.lower === undefined
      ? able
      : [names.upper, names.lower].flatMap((name) => able.filter((pmu) => pmu.name === name));
  return pair.length === 2 && pair[0] !== pair[1] ? pair : null;
}
