import { type LoadProfile, type Power, PURPOSE, seedOf, ZoneLoad } from '@sunkeel/feeder';

const HOUR_SECONDS = 3600;
const FADE_SECONDS = 600;

/**
 * A zone's load as a function of seed and time, wherever a run starts. Each UTC hour has a random
 * walk of its own, which takes over from the last hour's during its first minutes.
 */
export class TimedLoad {
  private readonly walks = new Map<number, Power[]>();

  constructor(
    private readonly profile: LoadProfile,
    private readonly seed: number,
    private readonly zone: number,
  ) {}

  at(unixSecond: number): Power {
    const hour = Math.floor(unixSecond / HOUR_SECONDS);
    const second = unixSecond - hour * HOUR_SECONDS;
    const current = this.walkOf(hour)[second];
    if (second >= FADE_SECONDS) return current;
    const previous = this.walkOf(hour - 1)[HOUR_SECONDS + second];
    // The squares of these weights add up to 1, so the blend keeps the variance of its parts.
    const angle = (Math.PI / 2) * (second / FADE_SECONDS);
    const blend = (mean: number, from: number, to: number): number =>
      mean + Math.cos(angle) * (from - mean) + Math.sin(angle) * (to - mean);
    return {
      pKw: blend(this.profile.meanKw, previous.pKw, current.pKw),
      qKvar: blend(this.profile.meanKvar, previous.qKvar, current.qKvar),
    };
  }

  private walkOf(hour: number): Power[] {
    const known = this.walks.get(hour);
    if (known) return known;
    for (const other of this.walks.keys()) if (Math.abs(other - hour) > 1) this.walks.delete(other);
    const load = new ZoneLoad(this.profile, seedOf(this.seed, PURPOSE.load, this.zone, hour), 0);
    const walk = Array.from({ length: HOUR_SECONDS + FADE_SECONDS }, () => load.step());
    this.walks.set(hour, walk);
    return walk;
  }
}
