/** Gathers what the energy flow needs from each terminal's channels. */
import { unwrapped, withoutSpikes } from '@sunkeel/signal';
import type { ChannelInfo, Signal } from '../framework/method.js';
import { between, endOf, sampledLike, unbroken } from '../framework/signals.js';
import { isCurrentAngle, quantityOf, terminalOf, unitFactor } from '../framework/terminals.js';

const BRIDGE_SECONDS = 2;
const RAD_PER_DEGREE = Math.PI / 180;

/** One terminal at common sample times. */
export interface TerminalFlow {
  terminal: string;
  /** In W and var where the units are known, positive from the bus into the line. */
  p: Float64Array;
  q: Float64Array;
  logVoltage: Float64Array;
  angleRad: Float64Array;
}

/** Each list has one channel, or one for each phase. */
interface TerminalChannels<Channel> {
  terminal: string;
  voltages: Channel[];
  /** The voltages' angles or, failing that, the frequency. */
  angles: Channel[];
  /** P and Q or, failing that, the currents' magnitudes and angles. */
  flow: [Channel[], Channel[]];
}

/** The terminals that have enough channels for an energy flow. */
function terminalsAmong<Channel extends ChannelInfo>(
  channels: readonly Channel[],
): TerminalChannels<Channel>[] {
  const byTerminal = new Map<string, Channel[]>();
  for (const channel of channels) {
    const terminal = terminalOf(channel);
    byTerminal.set(terminal, [...(byTerminal.get(terminal) ?? []), channel]);
  }
  return [...byTerminal].flatMap(([terminal, own]): TerminalChannels<Channel>[] => {
    const of = (quantity: string): Channel[] => own.filter((each) => quantityOf(each) === quantity);
    const [voltages, currents, p, q] = ['voltage', 'current', 'activePower', 'reactivePower'].map(
      of,
    );
    const angles = of('angle').filter((each) => !isCurrentAngle(each));
    const currentAngles = of('angle').filter(isCurrentAngle);
    if (voltages.length === 0) return [];
    if (p.length > 0 && q.length > 0) {
      const [angle] = [...angles, ...of('frequency')];
      return angle ? [{ terminal, voltages, angles: [angle], flow: [p, q] }] : [];
    }
    const hasPhasors =
      [1, 3].includes(voltages.length) &&
      [angles, currents, currentAngles].every(({ length }) => length === voltages.length);
    return hasPhasors ? [{ terminal, voltages, angles, flow: [currents, currentAngles] }] : [];
  });
}

/** The other channels that the energy flow needs, at the terminals of the chosen ones. */
export function flowChannels(
  chosen: readonly ChannelInfo[],
  others: readonly ChannelInfo[],
): ChannelInfo[] {
  const wanted = new Set(chosen.map(terminalOf));
  return terminalsAmong([...chosen, ...others])
    .filter(({ terminal }) => wanted.has(terminal))
    .flatMap(({ voltages, angles, flow }) => [...voltages, ...angles, ...flow.flat()]);
}

/** At the sample times of `times`. A terminal with a long gap among them is left out. */
export function terminalFlows(signals: readonly Signal[], times: Signal): TerminalFlow[] {
  const read = (signal: Signal): Float64Array => {
    const near = between(
      signal,
      times.startSeconds - BRIDGE_SECONDS,
      endOf(times) + BRIDGE_SECONDS,
    );
    const [whole] = unbroken(near, BRIDGE_SECONDS).flatMap((run) => sampledLike(run, times) ?? []);
    if (!whole) return times.values.map(() => NaN);
    if (quantityOf(signal) === 'angle') {
      return withoutSpikes(unwrapped(whole.values, 360)).map((angle) => angle * RAD_PER_DEGREE);
    }
    const factor = unitFactor(signal);
    return withoutSpikes(whole.values).map((value) => value * factor);
  };
  return terminalsAmong(signals).flatMap(({ terminal, voltages, angles, flow }) => {
    const [volts, turns, first, second] = [voltages, angles, ...flow].map((each) => each.map(read));
    const [p, q] =
      quantityOf(flow[0][0]) === 'current'
        ? powersOf(volts, turns, first, second)
        : [sumOf(first), sumOf(second)];
    const angleRad =
      quantityOf(angles[0]) === 'frequency' ? integrated(turns[0], times.rateHz) : turns[0];
    const logVoltage = sumOf(volts).map(Math.log);
    const isWhole = [p, q, angleRad, logVoltage].every((values) => values.every(Number.isFinite));
    return isWhole ? { terminal, p, q, logVoltage, angleRad } : [];
  });
}

/** A single phasor is taken for the positive sequence of three phases. */
function powersOf(
  volts: Float64Array[],
  voltageAngles: Float64Array[],
  amperes: Float64Array[],
  currentAngles: Float64Array[],
): Float64Array[] {
  const phases = 3 / volts.length;
  return [Math.cos, Math.sin].map((component) =>
    sumOf(
      volts.map((own, k) =>
        own.map(
          (v, n) =>
            phases * v * amperes[k][n] * component(voltageAngles[k][n] - currentAngles[k][n]),
        ),
      ),
    ),
  );
}

function sumOf(parts: Float64Array[]): Float64Array {
  return parts.reduce((sum, part) => sum.map((value, n) => value + part[n]));
}

/** The angle that a frequency implies, by the trapezium rule, which adds no phase shift. */
function integrated(hertz: Float64Array, rateHz: number): Float64Array {
  const angleRad = new Float64Array(hertz.length);
  for (let n = 1; n < hertz.length; n++) {
    angleRad[n] = angleRad[n - 1] + (Math.PI * (hertz[n] + hertz[n - 1] - 2 * hertz[0])) / rateHz;
  }
  return angleRad;
}
