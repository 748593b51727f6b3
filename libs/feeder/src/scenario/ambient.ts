import type { PowerDraw } from '../flow/elements.js';
import { PURPOSE, seedOf } from '../seeds.js';
import type { Twin } from '../twin/twin.js';
import { CorrelatedNoise, NormalSampler } from './noise.js';
import { decayOf, type TwinScenario } from './schema.js';

/** Time constants, in seconds. */
const LOAD_SECONDS = 300;
const FLICKER_SECONDS = 0.5;
const SOURCE_SECONDS = 5;
const FREQUENCY_SECONDS = 120;
/** A load's reactive power mostly follows its real power. */
const OWN_KVAR_SHARE = 0.5;

/** Noise that is drawn once a second, and interpolated for the frames between. */
class SlowNoise {
  private from: number;

  constructor(private readonly noise: CorrelatedNoise) {
    this.from = noise.value;
  }

  nextSecond(): void {
    this.from = this.noise.value;
    this.noise.step();
  }

  at(fraction: number): number {
    return this.from + fraction * (this.noise.value - this.from);
  }
}

/** A natural mode that noise excites: a damped complex rotation, with noise added to both parts. */
class NaturalMode {
  private readonly parts: CorrelatedNoise[];
  private readonly cos: number;
  private readonly sin: number;

  constructor(
    normals: NormalSampler,
    mode: TwinScenario['ambient']['modes'][number],
    rate: number,
  ) {
    this.parts = [0, 1].map(
      () => new CorrelatedNoise(normals, mode.percent / 100, rate / decayOf(mode)),
    );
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

/** What varies even without a disturbance: each load, the source's voltage, and the grid's frequency. */
export class Ambient {
  /** Both add to the source's voltage, in per unit. `swing` also adds to its angle, in radians. */
  level = 0;
  swing = 0;
  offsetHz = 0;
  private readonly loads: { draw: PowerDraw; p: SlowNoise; q: SlowNoise; group: number }[];
  /** The first is for the loads outside the zones. Then comes one for each zone. */
  private readonly flickers: CorrelatedNoise[];
  private readonly source: CorrelatedNoise;
  private readonly frequency: SlowNoise;
  private readonly modes: NaturalMode[];

  constructor({ flow, site }: Twin, { ambient, seed, framesPerSecond: rate }: TwinScenario) {
    const normals = new NormalSampler(seedOf(seed, PURPOSE.ambient));
    const slow = (deviation: number, seconds: number): SlowNoise =>
      new SlowNoise(new CorrelatedNoise(normals, deviation, seconds));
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
      () => new CorrelatedNoise(normals, ambient.flickerPercent / 100, FLICKER_SECONDS * rate),
    );
    this.source = new CorrelatedNoise(normals, ambient.sourcePercent / 100, SOURCE_SECONDS * rate);
    this.frequency = slow(ambient.frequencyHz, FREQUENCY_SECONDS);
    this.modes = ambient.modes.map((mode) => new NaturalMode(normals, mode, rate));
  }

  /** Moves on to the next frame. `fraction` is its place within its second, from 0 to 1. */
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
