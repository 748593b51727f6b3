import { type DataFrame, STAT, type StreamConfig } from '@sunkeel/c37118';
import { PHASE_CHANNELS, TERMINAL_CHANNELS, type TerminalConfig } from '@sunkeel/contracts';
import type { LineChannels } from './channels.js';
import { admitsBadClock, correctionOf, FREQUENCY_BAND_HZ } from './line-power.js';

const DEGREES_PER_RAD = 180 / Math.PI;
const PHASE_STEP_RAD = (2 * Math.PI) / 3;

/**
 * A terminal's channels in each frame of one layout. Three phases give their positive sequence,
 * and the sum of their powers. No range is screened: a deep sag is what the methods look for.
 */
export class TerminalChannels {
  /** Of the last good frame, in the order of TERMINAL_CHANNELS and then PHASE_CHANNELS. */
  readonly values = new Float64Array(TERMINAL_CHANNELS.length + PHASE_CHANNELS.length);
  private readonly voltageFactors: number[];
  private readonly currentFactors: number[];
  private readonly kiloPerPhasor: number;
  private readonly nominalHz: number;

  constructor(
    config: StreamConfig,
    terminal: TerminalConfig,
    private readonly at: LineChannels,
    private readonly requireSync: boolean,
    private readonly withPhases = false,
  ) {
    const { voltage, current, sign, singlePhase } = terminal;
    this.voltageFactors = voltage.map((name) => correctionOf(terminal, name));
    this.currentFactors = current.map((name) => sign * correctionOf(terminal, name));
    this.kiloPerPhasor = (voltage.length === 1 && !singlePhase ? 3 : 1) / 1000;
    this.nominalHz = config.stations[at.station].nominalHz;
  }

  /** False when the PMU marks the frame's data or time as bad. */
  measure(frame: DataFrame): boolean {
    const { values, voltageFactors, currentFactors } = this;
    const { station, voltage, current } = this.at;
    const stat = frame.stat(station);
    if (stat & STAT.dataError) return false;
    if (this.requireSync && admitsBadClock(stat, frame.timeFlags)) return false;
    const frequencyHz = frame.frequencyHz(station);
    values[0] = Math.abs(frequencyHz - this.nominalHz) <= FREQUENCY_BAND_HZ ? frequencyHz : NaN;
    this.putSequence(frame, voltage, voltageFactors, 1);
    if (current.length === 0) return true;
    this.putSequence(frame, current, currentFactors, 3);
    values.fill(0, 5);
    for (let n = 0; n < current.length; n++) {
      const factor = this.kiloPerPhasor * voltageFactors[n] * currentFactors[n];
      const kva =
        factor * frame.magnitude(station, voltage[n]) * frame.magnitude(station, current[n]);
      const lagRad = frame.angleRad(station, voltage[n]) - frame.angleRad(station, current[n]);
      values[5] += kva * Math.cos(lagRad);
      values[6] += kva * Math.sin(lagRad);
    }
    if (this.withPhases) this.putPhases(frame);
    return true;
  }

  private putPhases(frame: DataFrame): void {
    const { station, voltage, current } = this.at;
    let to = TERMINAL_CHANNELS.length;
    const put = (phasor: number, factor: number): void => {
      const degrees = frame.angleRad(station, phasor) * DEGREES_PER_RAD;
      this.values[to++] = Math.abs(factor) * frame.magnitude(station, phasor);
      this.values[to++] = factor < 0 ? degrees + (degrees > 0 ? -180 : 180) : degrees;
    };
    for (let n = 0; n < current.length; n++) {
      put(voltage[n], this.voltageFactors[n]);
      put(current[n], this.currentFactors[n]);
    }
  }

  private putSequence(frame: DataFrame, phasors: number[], factors: number[], to: number): void {
    const { station } = this.at;
    let real = 0;
    let imaginary = 0;
    for (let n = 0; n < phasors.length; n++) {
      const share = (factors[n] * frame.magnitude(station, phasors[n])) / phasors.length;
      const angleRad = frame.angleRad(station, phasors[n]) + n * PHASE_STEP_RAD;
      real += share * Math.cos(angleRad);
      imaginary += share * Math.sin(angleRad);
    }
    this.values[to] = Math.sqrt(real * real + imaginary * imaginary);
    this.values[to + 1] = Math.atan2(imaginary, real) * DEGREES_PER_RAD;
  }
}
