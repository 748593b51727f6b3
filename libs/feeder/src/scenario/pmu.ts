import { type Phase, PHASES } from '../flow/feeder-model.js';
import { PURPOSE, seedOf } from '../seeds.js';
import type { PmuPlace } from '../twin/site.js';
import { Meter, type Twin } from '../twin/twin.js';
import { NormalSampler } from './noise.js';
import { type Disturbance, isActive, type TwinScenario } from './schema.js';

const TURN = 2 * Math.PI;

/** RMS volts to earth, or amperes away from the source. Angles lie within ±π. */
export interface PhasorSeries {
  magnitude: Float64Array;
  angleRad: Float64Array;
}

/** One value a frame. All are NaN during a dropout. */
export interface PmuSeries {
  id: string;
  line: string;
  bus: string;
  baseVolts: number;
  phases: Phase[];
  /** One for each of `phases`. */
  voltages: PhasorSeries[];
  currents: PhasorSeries[];
  frequencyHz: Float64Array;
  rocofHzPerS: Float64Array;
  /** How far its clock is ahead. The angles include this; whoever adds time stamps must too. */
  clockErrorSeconds: Float64Array;
  /** 1 where its STAT word reports a bad clock. */
  unlocked: Uint8Array;
}

function wrapped(angleRad: number): number {
  return angleRad - TURN * Math.round(angleRad / TURN);
}

/** A meter with noise, a clock and a link that can fail. */
export class SimulatedPmu {
  private readonly meter: Meter;
  private readonly normals: NormalSampler;
  private readonly faults: Extract<Disturbance, { pmu: string }>[];
  private lastRad = NaN;
  private lastHz = NaN;

  constructor(
    private readonly twin: Twin,
    private readonly place: PmuPlace,
    private readonly scenario: TwinScenario,
  ) {
    this.meter = new Meter(twin.flow, place);
    // Seeded by name, so that adding a PMU changes no other's noise.
    const name = Array.from(place.id, (letter) => letter.charCodeAt(0));
    this.normals = new NormalSampler(seedOf(scenario.seed, PURPOSE.noise, ...name));
    this.faults = scenario.disturbances
      .filter((each) => 'pmu' in each)
      .filter(({ pmu }) => pmu === place.id);
  }

  emptySeries(frames: number): PmuSeries {
    const { id, line, bus } = this.place;
    const values = (): Float64Array => new Float64Array(frames);
    const phasors = (): PhasorSeries[] =>
      this.meter.phases.map(() => ({ magnitude: values(), angleRad: values() }));
    return {
      id,
      line: line.name,
      bus: bus.name,
      baseVolts: this.twin.site.model.baseVolts.get(bus.name)!,
      phases: this.meter.phases.map((node) => PHASES[node - 1]),
      voltages: phasors(),
      currents: phasors(),
      frequencyHz: values(),
      rocofHzPerS: values(),
      clockErrorSeconds: values(),
      unlocked: new Uint8Array(frames),
    };
  }

  /** Fills frame `k`, when the grid is off its nominal frequency by `offsetHz` and by `systemRad`. */
  sample(out: PmuSeries, k: number, seconds: number, offsetHz: number, systemRad: number): void {
    const { normals } = this;
    const { noise, framesPerSecond } = this.scenario;
    const nominalHz = this.twin.site.model.circuit.frequencyHz;
    let lost = 0;
    let driftHz = 0;
    for (const fault of this.faults) {
      if (!isActive(fault, seconds)) continue;
      if (fault.kind === 'dropout') {
        lost = NaN;
        continue;
      }
      const drift = 1e-6 * fault.driftPpm;
      out.clockErrorSeconds[k] += fault.offsetSeconds + drift * (seconds - fault.atSeconds);
      driftHz -= nominalHz * drift;
      if (fault.flagged) out.unlocked[k] = 1;
    }
    const turnedRad = systemRad - TURN * nominalHz * out.clockErrorSeconds[k] + lost;
    const angleNoise = (noise.angleDeg * TURN) / 360;
    const x = this.meter.read();
    let ownRad = 0;
    for (let n = 0; n < x.length / 2; n++) {
      const isVoltage = n % 2 === 0;
      const series = (isVoltage ? out.voltages : out.currents)[n >> 1];
      const share = (isVoltage ? noise.voltagePercent : noise.currentPercent) / 100;
      const angleRad = Math.atan2(x[2 * n + 1], x[2 * n]);
      const magnitude = Math.sqrt(x[2 * n] ** 2 + x[2 * n + 1] ** 2);
      series.magnitude[k] = magnitude * (1 + share * normals.next()) + lost;
      series.angleRad[k] = wrapped(angleRad + turnedRad + angleNoise * normals.next());
      if (isVoltage) ownRad += angleRad;
    }
    // The frequency is the slope of the mean voltage angle, so a step shows as one frame's spike.
    const turning = wrapped(ownRad - this.lastRad) / out.phases.length || 0;
    const hz = nominalHz + offsetHz + driftHz + (turning * framesPerSecond) / TURN;
    out.frequencyHz[k] = hz + noise.frequencyHz * normals.next() + lost;
    out.rocofHzPerS[k] = ((hz - this.lastHz) * framesPerSecond || 0) + lost;
    this.lastRad = ownRad;
    this.lastHz = hz;
  }
}
