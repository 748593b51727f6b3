import type { ViolationCause } from '@sunkeel/contracts';

/** Stretches over the limit with no more than this between them are one violation. */
const JOIN_MS = 10_000;
/** A violation raises an alarm once it has lasted this long, or has gone this far over the limit. */
const ALARM = { seconds: 5, limits: 1.1 };

export interface Violation {
  /** Null for a feeder's sum. */
  zone: string | null;
  startMs: number;
  /** The end of its latest sample over the limit. */
  throughMs: number;
  open: boolean;
  seconds: number;
  worstRampKw: number;
  limitKw: number;
  direction: 'up' | 'down';
  cause: ViolationCause;
}

/** One sample over the limit. */
export interface Excess {
  timeMs: number;
  periodMs: number;
  rampKw: number;
  limitKw: number;
  cause: ViolationCause;
}

/** Joins samples over the limit into violations, and remembers which have changed. */
export class ViolationTracker {
  private readonly lasting: Map<string | null, Violation>;
  private readonly changed = new Set<Violation>();

  constructor(open: readonly Violation[]) {
    this.lasting = new Map(open.map((violation) => [violation.zone, { ...violation }]));
  }

  get open(): Violation[] {
    return [...this.lasting.values()].map((violation) => ({ ...violation }));
  }

  add(zone: string | null, { timeMs, periodMs, rampKw, limitKw, cause }: Excess): void {
    let violation = this.lasting.get(zone);
    // What breaks the limit in shadow raises no alarm, so it must not hide what follows.
    if (violation && (violation.cause === 'shadow') !== (cause === 'shadow')) {
      this.end(violation);
      violation = undefined;
    }
    violation ??= {
      zone,
      startMs: timeMs,
      throughMs: timeMs,
      open: true,
      seconds: 0,
      worstRampKw: 0,
      limitKw,
      direction: 'down',
      cause,
    };
    violation.throughMs = timeMs + periodMs;
    violation.seconds = Math.round(violation.seconds * 1000 + periodMs) / 1000;
    if (violation.cause === 'late') violation.cause = cause;
    if (Math.abs(rampKw) > violation.worstRampKw) {
      violation.worstRampKw = Math.round(Math.abs(rampKw) * 1000) / 1000;
      violation.direction = rampKw < 0 ? 'down' : 'up';
    }
    this.lasting.set(zone, violation);
    this.changed.add(violation);
  }

  /** Ends those that a sample of this time could no longer join. */
  advance(timeMs: number): void {
    for (const violation of this.lasting.values()) {
      if (timeMs - violation.throughMs > JOIN_MS) this.end(violation);
    }
  }

  endAll(): void {
    this.advance(Infinity);
  }

  /** Those that began, grew or ended since the last call. */
  takeChanged(): Violation[] {
    const changed = [...this.changed].map((violation) => ({ ...violation }));
    this.changed.clear();
    return changed;
  }

  private end(violation: Violation): void {
    violation.open = false;
    this.lasting.delete(violation.zone);
    this.changed.add(violation);
  }
}

type Extent = Pick<Violation, 'seconds' | 'worstRampKw' | 'limitKw' | 'direction' | 'cause'>;

export function deservesAlarm({ cause, seconds, worstRampKw, limitKw }: Extent): boolean {
  return cause !== 'shadow' && (seconds >= ALARM.seconds || worstRampKw > ALARM.limits * limitKw);
}

const CAUSE_TEXTS: Record<ViolationCause, string> = {
  shadow: 'The battery was in shadow',
  stopped: 'The battery was stopped',
  offline: 'The gateway or its battery was not answering',
  empty: 'The battery was running out of charge',
  full: 'The battery was running out of room',
  power: 'The battery was at its power limit',
  late: 'The battery answered too late',
};

/** `subject` is what broke its limit, such as "der1". */
export function violationText(subject: string, violation: Extent): string {
  const { direction, worstRampKw, limitKw, cause } = violation;
  const [ramp, limit] = [worstRampKw, limitKw].map((kw) => Number(kw.toFixed(1)));
  const verb = direction === 'down' ? 'fell' : 'rose';
  return `The output of ${subject} ${verb} by ${ramp} kW in a minute, against a limit of ${limit} kW. ${CAUSE_TEXTS[cause]}.`;
}
