import { DEFAULT_RAMP_LIMIT_PERCENT, type DerConfig, TYPICAL_RESPONSE } from '@sunkeel/contracts';

/**
 * The limit holds while it is at least this many percent a minute for each second of delay. A lag
 * counts once it is too long for the gateway to make up for by leading the set-point.
 *
 * The rule is drawn from `sunkeel simulate` on the July day of docs/studies.md, with the sensors
 * VAR01, VAR09 and VAR17 as three zones of 200 kW:
 *
 *     --ramp-limit       5   10  10   10   10   20   20   30   30
 *     --battery-delay    1    1   1    1    2    2    3    3    5
 *     --battery-lag    0.5  0.5   4    6  0.5  0.5  0.5  0.5  0.5
 *     seconds over     138    1   7  126  162    4   66    2  118
 */
const PERCENT_PER_SECOND_OF_DELAY = 10;
const HARMLESS_LAG_SECONDS = 4;
const DELAY_PER_SECOND_OF_LAG = 0.3;
/** Cycles in a row that overrun before it is said. */
const OVERRUNS = 5;

/** Why this battery is too slow for the DER's ramp limit, or null. */
export function tooSlowForLimit(
  der: Pick<DerConfig, 'id' | 'response' | 'rampLimitPercentPerMinute'>,
): string | null {
  const { delaySeconds, lagSeconds } = { ...TYPICAL_RESPONSE, ...der.response };
  const longLag = Math.max(0, lagSeconds - HARMLESS_LAG_SECONDS);
  const neededPercent = Math.round(
    PERCENT_PER_SECOND_OF_DELAY * (delaySeconds + DELAY_PER_SECOND_OF_LAG * longLag),
  );
  const limit = Number(
    (der.rampLimitPercentPerMinute ?? DEFAULT_RAMP_LIMIT_PERCENT).toPrecision(3),
  );
  if (neededPercent <= limit) return null;
  const lag = longLag > 0 ? `, and follows with a lag of ${lagSeconds} s` : '';
  return (
    `The battery of ${der.id} is too slow for a limit of ${limit} % a minute. It shows a ` +
    `set-point after ${delaySeconds} s${lag}, and a cloud's edge can move PV by more than the ` +
    `limit in that time. Expect the limit to be passed on very variable days; ` +
    `${neededPercent} % a minute is within its reach.`
  );
}

export function tooSlowForCycle(seconds: number, requests: number, cycleSeconds: number): string {
  return (
    `The inverters are too slow for a cycle of ${cycleSeconds} s: its ${requests} Modbus requests ` +
    `take ${seconds.toFixed(1)} s. Cycles are missed, so the battery answers a cloud late.`
  );
}

/** Times the Modbus requests of each cycle. */
export class CycleTimer {
  private from = { wallMs: 0, steadyMs: 0, requests: 0 };
  private took = { seconds: 0, requests: 0 };
  private overruns = 0;

  constructor(
    private readonly cycleSeconds: number,
    private readonly steadyMs: () => number,
    private readonly links: { requests: number },
    private readonly warn: (text: string) => void,
  ) {}

  /** Whether more than half of the cycle has gone. */
  get late(): boolean {
    return this.elapsedSeconds > this.cycleSeconds / 2;
  }

  start(): void {
    const { took, cycleSeconds } = this;
    this.overruns = took.seconds > cycleSeconds ? this.overruns + 1 : 0;
    if (this.overruns === OVERRUNS) {
      this.warn(tooSlowForCycle(took.seconds, took.requests, cycleSeconds));
    }
    this.took = { seconds: 0, requests: 0 };
    const { requests } = this.links;
    this.from = { wallMs: performance.now(), steadyMs: this.steadyMs(), requests };
  }

  /** After each part of the cycle that succeeded. An outage is a fault of its own. */
  stop(): void {
    const requests = this.links.requests - this.from.requests;
    this.took = { seconds: this.elapsedSeconds, requests };
  }

  /** A simulation's clock may run faster or slower than the wall's. Neither makes a device slow. */
  private get elapsedSeconds(): number {
    const { wallMs, steadyMs } = this.from;
    return Math.min(performance.now() - wallMs, this.steadyMs() - steadyMs) / 1000;
  }
}
