import type { ViolationCause } from '@sunkeel/contracts';
import { kindOf, type Rule } from '@sunkeel/rules';

/** Stretches over the limit with no more than this between them are one violation. */
const JOIN_MS = 10_000;

export interface Violation {
  /** Null for a feeder's sum. */
  zone: string | null;
  /** The id of the rule that was broken, and its kind. */
  rule: string;
  kind: string;
  /** What the power did at its worst, in words. Null in those of versions 0.1 and 0.2. */
  excess: string | null;
  startMs: number;
  /** The end of its latest sample over the limit. */
  throughMs: number;
  open: boolean;
  seconds: number;
  /** The size of the worst move, or the largest export. */
  worstRampKw: number;
  limitKw: number;
  direction: 'up' | 'down';
  cause: ViolationCause;
}

/** One sample over the limit. */
export interface Excess {
  timeMs: number;
  periodMs: number;
  rule: Rule;
  /** What the rule measured: a move, which is negative for a fall, or the export. */
  rampKw: number;
  limitKw: number;
  cause: ViolationCause;
}

/** Joins samples over the limit into violations of each zone and rule, and remembers which have changed. */
export class ViolationTracker {
  private readonly lasting: Map<string, Violation>;
  private readonly changed = new Set<Violation>();

  constructor(open: readonly Violation[]) {
    this.lasting = new Map(
      open.map((violation) => [keyOf(violation.zone, violation.rule), { ...violation }]),
    );
  }

  get open(): Violation[] {
    return [...this.lasting.values()].map((violation) => ({ ...violation }));
  }

  add(zone: string | null, { timeMs, periodMs, rule, rampKw, limitKw, cause }: Excess): void {
    const key = keyOf(zone, rule.id);
    let violation = this.lasting.get(key);
    // What breaks the limit in shadow raises no alarm, so it must not hide what follows.
    if (violation && (violation.cause === 'shadow') !== (cause === 'shadow')) {
      this.end(violation);
      violation = undefined;
    }
    violation ??= {
      zone,
      rule: rule.id,
      kind: rule.kind,
      excess: null,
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
    // A rule may allow more in one direction, and an export limit may be 0 kW.
    const scale = limitKw === violation.limitKw ? 1 : violation.limitKw / limitKw;
    if (violation.worstRampKw === 0 || scale * Math.abs(rampKw) > violation.worstRampKw) {
      violation.worstRampKw = Math.round(Math.abs(rampKw) * 1000) / 1000;
      violation.direction = rampKw < 0 ? 'down' : 'up';
      violation.limitKw = limitKw;
      violation.excess = kindOf(rule).describeExcess(rule, rampKw);
    }
    this.lasting.set(key, violation);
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
    this.lasting.delete(keyOf(violation.zone, violation.rule));
    this.changed.add(violation);
  }
}

function keyOf(zone: string | null, rule: string): string {
  return `${zone ?? ''} ${rule}`;
}
