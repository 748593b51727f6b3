import type { PowerDraw } from '../flow/elements.js';
import { PURPOSE, seedOf } from '../seeds.js';
import type { Twin } from '../twin/twin.js';
import { Drift, Normals } from './normals.js';
import { decayOf, type TwinScenario } from './schema.js';

/** Time constants, in seconds. */
const LOAD_SECONDS = 300;
const FLICKER_SECONDS = 0.5;
const SOURCE_SECONDS = 5;
const FREQUENCY_SECONDS = 120;
/** A load's reactive power mostly follows its real power. */
const OWN_KVAR_SHARE = 0.5;

/** A slow drift, drawn once a second and crossed in a straight line. */
class SlowDrift {
  private from: number;

  constructor(private readonly drift: Drift) {
    this.from = drift.value;
  }

  nextSecond(): void {
    this.from = this.drift.value;
    this.drift.step();
  }

  at(fraction: number): number {
    return this.from + fraction * (this.drift.value - this.from);
  }
}

/** A natural mode that noise keeps ringing: a damped rotation, kicked in both parts. */
class Mode {
  private readonly parts: Drift[];
  private readonly cos: number;
  private readonly sin: number;

  constructor(normals: Normals, mode: TwinScenario['ambient']['modes'][number], rate: number) {
    this.parts = [0, 1].map(() => new Drift(normals, mode.percent / 100, rate / decayOf(mode)));
    this.cos = Math.cos((2 * Math.PI * mode.frequencyHz) / rate);
    this.sin = Math.sin((2 * Math.PI * mode.frequencyHz) / rate);
  }

  step(): number {
    const re = this.parts[0].step();
    const im = this.parts[1].step();
    this.parts[1].value = re * this.sin + im * this.cos;
    return (this.parts[0].value = re * this.cos - im * this.sin);
  }
}

/** What moves with no disturbance: each load, the source's voltage, and the grid's frequency. */
export class Ambient {
  /** Of the source's voltage, in per unit; `swing` turns its angle by as many radians too. */
  level = 0;
  swing = 0;
  offsetHz = 0;
  private readonly loads: { draw: PowerDraw; p: SlowDrift; q: SlowDrift; group: number }[];
  /** One for each zone, after one for the loads outside them. */
  private readonly flickers: Drift[];
  private readonly source: Drift;
  private readonly frequency: SlowDrift;
  private readonly modes: Mode[];

  constructor({ flow, site }: Twin, { ambient, seed, framesPerSecond: rate }: TwinScenario) {
    const normals = new Normals(seedOf(seed, PURPOSE.ambient));
    const slow = (deviation: number, seconds: number): SlowDrift =>
      new SlowDrift(new Drift(normals, deviation, seconds));
    this.loads = flow.draws
      .filter(({ shunt }) => shunt.kind === 'load')
      .map((draw) => ({
        draw,
        p: slow(ambient.loadPercent / 100, LOAD_SECONDS),
        q: slow((OWN_KVAR_SHARE * ambient.loadPercent) / 100, LOAD_SECONDS),
        group: 1 + site.zones.findIndex(({ loads }) => loads.includes(draw.shunt)),
      }));
    this.flickers = Array.from(
      { length: site.zones.length + 1 },
      () => new Drift(normals, ambient.flickerPercent / 100, FLICKER_SECONDS * rate),
    );
    this.source = new Drift(normals, ambient.sourcePercent / 100, SOURCE_SECONDS * rate);
    this.frequency = slow(ambient.frequencyHz, FREQUENCY_SECONDS);
    this.modes = ambient.modes.map((mode) => new Mode(normals, mode, rate));
  }

  /** The next frame, which lies this far into its second. */
  step(fraction: number): void {
    if (fraction === 0) this.frequency.nextSecond();
    for (const flicker of this.flickers) flicker.step();
    for (const { draw, p, q, group } of this.loads) {
      if (fraction === 0) {
        p.nextSecond();
        q.nextSecond();
      }
      const factor = 1 + p.at(fraction) + this.flickers[group].value;
      draw.kw = draw.shunt.kw * factor;
      draw.kvar = draw.shunt.kvar * (factor + q.at(fraction));
    }
    this.level = this.source.step();
    this.offsetHz = this.frequency.at(fraction);
    this.swing = 0;
    for (const mode of this.modes) this.swing += mode.step();
  }
}
