import type { FeederConfig, Mode, ZoneSample } from '@sunkeel/contracts';
import { effectiveMode } from '@sunkeel/control';
import { byTime } from './by-time.js';
import { Ledger } from './ledger.js';
import type { OrdersFrom } from './order-history.js';
import type { RuleTally } from './rule-tally.js';
import { ShadowPlant } from './shadow-plant.js';
import { pastSecondsAt } from './subjects.js';
import type { Tally } from './tally.js';
import { type Violation, ViolationTracker } from './violations.js';
import { WITNESS_MS } from './zone-trail.js';

/** The least time before the first sample that counts whose samples a judge needs. */
export const WARM_UP_MS = 600_000;
/** Figures are stored for periods of this length. Midnight in any time zone begins one. */
export const QUARTER_HOUR_MS = 900_000;

/** `WARM_UP_MS`, or as much more as the feeder's rules look back. */
export function warmUpMsOf(feeder: FeederConfig): number {
  const pastSeconds = [...feeder.zones, null].map((zone) => pastSecondsAt(feeder, zone));
  return Math.max(WARM_UP_MS, 1000 * Math.max(...pastSeconds) + WITNESS_MS);
}

export interface DecidedWindow {
  zone: string;
  timeMs: number;
  windowSeconds: number;
}

/** Some time of a feeder's record. Each list is in order of time. */
export interface Stretch {
  samples: readonly ZoneSample[];
  /** Its first entry holds at the start. */
  orders: readonly OrdersFrom[];
  /** With each zone's last before the start. Needed only in shadow. */
  windows: readonly DecidedWindow[];
}

export interface ZoneTally {
  /** Null for the feeder's sum. */
  zone: string | null;
  /** Of what would have happened, in shadow. */
  simulated: boolean;
  tally: Tally;
  /** The figures of each rule, by its id. */
  rules?: Map<string, RuleTally>;
}

/** From a feeder's samples to its violations and figures, as they were and as shadow simulates them. */
export class FeederJudge {
  readonly violations: ViolationTracker;
  private readonly measured: Ledger;
  private readonly simulated: Ledger;
  private readonly plant: ShadowPlant;
  private readonly positions: Map<string, number>;
  private readonly windows: number[];

  /** Samples before `fromMs` only warm it up. `open` are the violations that last at that time. */
  constructor(
    private readonly feeder: FeederConfig,
    private readonly fromMs: number,
    open: readonly Violation[] = [],
  ) {
    this.violations = new ViolationTracker(open);
    this.measured = new Ledger(feeder, this.violations);
    this.simulated = new Ledger(feeder);
    this.plant = new ShadowPlant(feeder);
    this.positions = new Map(feeder.zones.map(({ id }, n) => [id, n]));
    this.windows = feeder.zones.map(() => feeder.control.initialWindowSeconds);
  }

  /** Each stretch starts after the one before it. */
  take({ samples, orders, windows }: Stretch): void {
    const { feeder, positions } = this;
    let [order, window] = [0, 0];
    for (const [timeMs, byZone] of byTime(feeder, samples)) {
      while (orders[order + 1]?.timeMs <= timeMs) order++;
      for (; windows[window]?.timeMs <= timeMs; window++) {
        const position = positions.get(windows[window].zone);
        if (position !== undefined) this.windows[position] = windows[window].windowSeconds;
      }
      const modes = feeder.zones.map(({ der }): Mode =>
        der ? effectiveMode(feeder, der.id, orders[order].orders, timeMs).mode : feeder.mode,
      );
      const count = timeMs >= this.fromMs;
      this.measured.take(timeMs, byZone, modes, count);
      const inShadow = modes.map((mode) => mode === 'shadow');
      const simulated = this.plant.step(timeMs, byZone, inShadow, this.windows);
      if (simulated.length > 0) this.simulated.take(timeMs, simulated, modes, count);
    }
  }

  /** The figures since the last call. */
  takeTallies(): ZoneTally[] {
    return [this.measured, this.simulated].flatMap((ledger) =>
      [...ledger.takeAccounts()].map(([zone, account]) => ({
        zone,
        simulated: ledger === this.simulated,
        ...account,
      })),
    );
  }
}
