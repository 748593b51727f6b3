import {
  type DataFrame,
  framesPerSecond,
  STAT,
  type StreamConfig,
  TIME_FLAGS,
} from '@sunkeel/c37118';
import { type LineConfig, MAX_POWER_KW, type PmuScreenCounts } from '@sunkeel/contracts';
import type { LineChannels } from './channels.js';

export const FREQUENCY_BAND_HZ = 5;
const LEAST_VOLTAGE_PU = 0.5;
const MOST_VOLTAGE_PU = 1.5;
/** The code for "within 10 ms". STAT's own time error says no more than that either. */
const WORST_CLOCK_CODE = 8;
const LEAST_FLAT_FRAMES = 10;

/** `frequency` is counted as `range`. */
export type Screening = 'good' | 'frequency' | Exclude<keyof PmuScreenCounts, 'spike'>;

export interface ScreeningSettings {
  requireSync: boolean;
  flatSeconds: number;
}

interface Phase {
  voltage: number;
  current: number;
  voltageRatio: number;
  /** From V·A as sent to kVA into the zone: ratios, polarities, sign and the count of phases. */
  factor: number;
}

/** One line's power in each frame of one layout, with the screening that needs no later frame. */
export class LinePower {
  /** Of the last frame, if it was good. */
  pKw = 0;
  qKvar = 0;
  private readonly station: number;
  private readonly phases: Phase[];
  private readonly nominalHz: number;
  private readonly leastVolts: number;
  private readonly mostVolts: number;
  private readonly mostKva: number;
  private readonly flatFrames: number;
  private readonly requireSync: boolean;
  private fingerprint = NaN;
  private repeats = 0;

  constructor(
    config: StreamConfig,
    line: LineConfig,
    at: LineChannels,
    settings: ScreeningSettings,
  ) {
    const correction = (name: string): number => correctionOf(line, name);
    const phasesPerPhasor = at.voltage.length === 1 && !line.singlePhase ? 3 : 1;
    this.phases = line.voltage.map((name, n) => ({
      voltage: at.voltage[n],
      current: at.current[n],
      voltageRatio: Math.abs(correction(name)),
      factor: (line.sign * phasesPerPhasor * correction(name) * correction(line.current[n])) / 1000,
    }));
    this.station = at.station;
    this.nominalHz = config.stations[at.station].nominalHz;
    this.leastVolts = LEAST_VOLTAGE_PU * (line.nominalVolts ?? 0);
    this.mostVolts = MOST_VOLTAGE_PU * (line.nominalVolts ?? Infinity);
    this.mostKva = line.maxKva ?? MAX_POWER_KW;
    this.requireSync = settings.requireSync;
    const flatFrames = settings.flatSeconds * framesPerSecond(config);
    this.flatFrames = flatFrames === 0 ? Infinity : Math.max(LEAST_FLAT_FRAMES, flatFrames);
  }

  measure(frame: DataFrame): Screening {
    const { station } = this;
    const stat = frame.stat(station);
    if (stat & STAT.dataError) return 'stat';
    if (this.requireSync && admitsBadClock(stat, frame.timeFlags)) return 'timeQuality';

    let pKw = 0;
    let qKvar = 0;
    let fingerprint = 0;
    for (let n = 0; n < this.phases.length; n++) {
      const { voltage, current, voltageRatio, factor } = this.phases[n];
      const volts = frame.magnitude(station, voltage);
      const primaryVolts = volts * voltageRatio;
      if (!(primaryVolts > this.leastVolts && primaryVolts <= this.mostVolts)) return 'range';
      const amperes = frame.magnitude(station, current);
      const voltageAngle = frame.angleRad(station, voltage);
      const lagRad = voltageAngle - frame.angleRad(station, current);
      pKw += factor * volts * amperes * Math.cos(lagRad); // Seyedi 2019, equation 1
      qKvar += factor * volts * amperes * Math.sin(lagRad); // and equation 2
      fingerprint = fingerprint * Math.E + volts + Math.PI * amperes + voltageAngle + lagRad / 3;
    }
    if (!(pKw * pKw + qKvar * qKvar <= this.mostKva * this.mostKva)) return 'range';
    if (isWild(frame.frequencyHz(station), this.nominalHz)) return 'frequency';

    // The phasors are compared, not the power, which an open breaker rightly holds at 0.
    this.repeats = fingerprint === this.fingerprint ? this.repeats + 1 : 0;
    this.fingerprint = fingerprint;
    if (this.repeats >= this.flatFrames) return 'flatLine';
    this.pKw = pKw;
    this.qKvar = qKvar;
    return 'good';
  }
}

/**
 * A wild frequency shows a dead input. Power does not need the frequency, so one that is missing
 * passes, and so does one near 0, where a device sends its deviation or leaves the field empty.
 */
export function isWild(frequencyHz: number, nominalHz: number): boolean {
  return Math.min(Math.abs(frequencyHz - nominalHz), Math.abs(frequencyHz)) > FREQUENCY_BAND_HZ;
}

/** A phasor's ratio and polarity, as one factor. */
export function correctionOf({ channels }: LineConfig, name: string): number {
  return Object.hasOwn(channels, name) ? channels[name].ratio * channels[name].polarity : 1;
}

export function admitsBadClock(stat: number, timeFlags: number): boolean {
  return (
    (stat & (STAT.syncLost | STAT.sortedByArrival)) !== 0 ||
    (stat & STAT.timeError) === STAT.timeError ||
    (timeFlags & TIME_FLAGS.clockCode) > WORST_CLOCK_CODE
  );
}
