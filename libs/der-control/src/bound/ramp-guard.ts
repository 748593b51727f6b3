import { clamp } from '@sunkeel/contracts';
import { isExportRule, LONGEST_SPAN_SECONDS, type Rule } from '@sunkeel/rules';
import { credence } from '../estimate/reading-noise.js';
import type { Band } from './band.js';
import { Margin, type Outlook } from './margin.js';
import { type GuardSettings, RuleGuard } from './rule-guard.js';

/** Room for the plans that wait for their measurement. */
const SPARE_SECONDS = 300;
/** Of the rating: the largest miss that is remembered where there is no ramp rule to measure it by. */
const LARGEST_MISS = 0.05;
/**
 * A miss that has grown over several cycles with no reading counts this much for the margin, and
 * this share of it is accepted. Pulling the output all the way back each time would make it rough.
 */
const GAP_CAUTION = 0.4;
const GAP_ACCEPTED = 0.6;

/**
 * Keeps an output within a list of ramp rules. It remembers the outputs itself, so their history
 * outlives a change of rules. In each cycle: `measure` if there is a reading, `narrow`, then `plan`.
 */
export class RampGuard {
  /** The output that the last plan will give. */
  latestKw = 0;
  private guards: RuleGuard[] = [];
  readonly margin: Margin;
  /** A ring of outputs, one a cycle. Each is a plan until its measurement replaces it. */
  private readonly outputsKw: Float64Array;
  private count = 0;
  private unmeasured = 0;
  /** Whether the last measurement came after a gap. */
  private rough = false;
  /** Whether an output that the guard did not choose has broken a rule since the last `narrow`. */
  private overruled = false;
  private unlimited = false;
  /** No margin could cover a larger miss, and none is remembered as more. */
  private largestMissKw = 0;

  constructor(
    rules: readonly Rule[],
    private readonly settings: GuardSettings,
    caution = 1,
  ) {
    const { cycleSeconds, delayCycles } = settings;
    this.margin = new Margin(delayCycles > 0, cycleSeconds, caution);
    this.outputsKw = new Float64Array((LONGEST_SPAN_SECONDS + SPARE_SECONDS) / cycleSeconds);
    this.keep(rules);
  }

  /** The outputs so far count against rules that are new. Export rules are left out. */
  keep(rules: readonly Rule[]): void {
    this.guards = rules
      .filter((rule) => !isExportRule(rule))
      .map((rule) => {
        const kept = this.guards.find(({ terms }) => terms === rule);
        return kept ?? this.recall(new RuleGuard(rule, this.margin, this.settings));
      });
    const allowancesKw = this.guards.map(({ allowance }) =>
      Math.min(allowance.upKw, allowance.downKw),
    );
    this.largestMissKw =
      allowancesKw.length > 0 ? Math.max(...allowancesKw) : LARGEST_MISS * this.settings.ratingKw;
  }

  /** Starts with no history, from an output that this cycle has measured. */
  start(outputKw: number, batteryKw: number): void {
    this.count = 0;
    this.unmeasured = Math.max(this.settings.delayCycles - 1, 0);
    this.append(outputKw);
    for (const guard of this.guards) this.recall(guard).holdIfSpent(batteryKw);
  }

  /** These rules count from the latest output, as if nothing were known of those before it. */
  startRules(rules: readonly Rule[], batteryKw: number): void {
    for (const guard of this.guards.filter(({ terms }) => rules.includes(terms))) {
      this.recall(guard, 1).holdIfSpent(batteryKw);
    }
  }

  /** Goes on with the history of a guard that had other settings, and the same cycle. */
  takeOver(other: RampGuard): void {
    this.outputsKw.set(other.outputsKw);
    this.count = other.count;
    this.unmeasured = other.unmeasured;
    this.latestKw = other.latestKw;
    for (const guard of this.guards) this.recall(guard);
  }

  /**
   * Takes the output that this cycle has measured. Cycles before it that had no measurement get a
   * part of its miss. Misses within the noise band count for less.
   */
  measure(outputKw: number, noiseBandKw: number): void {
    const { outputsKw, guards } = this;
    const waiting = Math.max(this.settings.delayCycles - 1, 0);
    const cycles = this.unmeasured - waiting;
    if (cycles <= 0) return;
    const rawKw = outputKw - outputsKw[this.slot(waiting)];
    const missKw = rawKw * credence(rawKw, noiseBandKw);
    this.rough = cycles > 1;
    const caution = this.rough ? GAP_CAUTION : 1;
    for (let k = 1; k <= cycles; k++) {
      // The error of a forecast grows a little faster than the time.
      const partKw = missKw * (k / cycles) * Math.sqrt(k / cycles);
      const measuredKw = (outputsKw[this.slot(--this.unmeasured)] += partKw);
      for (let n = 0; n < guards.length; n++) guards[n].measured.add(measuredKw);
      this.margin.add(Math.min(caution * Math.abs(partKw), this.largestMissKw), noiseBandKw);
    }
    if (this.rough)
      this.latestKw += GAP_ACCEPTED * clamp(missKw, -this.largestMissKw, this.largestMissKw);
  }

  /** Takes the outputs that are due as they were planned, where no miss could be blamed on PV. */
  assumeMeasured(): void {
    const waiting = Math.max(this.settings.delayCycles - 1, 0);
    if (this.unmeasured > waiting) this.measure(this.outputsKw[this.slot(waiting)], 0);
  }

  /** Narrows the band to the next outputs that the rules allow. */
  narrow(band: Band, outlook: Outlook): void {
    this.keepToMeasured(band, outlook);
    this.keepToPlans(band, outlook);
  }

  /** The first half of `narrow`: what the rules themselves ask. */
  keepToMeasured(band: Band, outlook: Outlook): void {
    const { guards, latestKw } = this;
    if (this.overruled) for (const guard of guards) this.recall(guard);
    this.overruled = false;
    for (let n = 0; n < guards.length; n++) {
      guards[n].keepToMeasured(band, this.unmeasured + 1, latestKw, outlook, this.rough);
    }
  }

  /** The second half: what keeps the output calm. */
  keepToPlans(band: Band, { pvChangeKw }: Outlook): void {
    const { guards, latestKw } = this;
    for (let n = 0; n < guards.length; n++) guards[n].keepToPlans(band, latestKw, pvChangeKw);
  }

  /** Says that no limit on the PV keeps the ramp rules in this cycle. The next one starts from its output. */
  noteUnlimited(): void {
    this.unlimited = true;
  }

  /** Narrows the band's top to what the rules allow this many cycles after the latest plan. */
  narrowCeiling(band: Band, cycles: number, batteryPlanKw: number | null): void {
    if (this.unlimited) for (const guard of this.guards) this.recall(guard);
    this.unlimited = false;
    for (const guard of this.guards) {
      band.narrow(
        -Infinity,
        guard.ceilingKw(this.unmeasured + cycles, cycles, batteryPlanKw),
        guard,
      );
    }
  }

  plan(outputKw: number): void {
    const { guards } = this;
    this.append(outputKw);
    this.unmeasured++;
    for (let n = 0; n < guards.length; n++) guards[n].plan(outputKw);
  }

  /** Like `plan`, for an output that the guard did not choose. */
  planForced(outputKw: number): void {
    this.overruled ||= this.guards.some((guard) => guard.isBrokenBy(outputKw));
    this.plan(outputKw);
  }

  /** Puts this output in place of the last few plans, which will not come true. */
  replacePlans(outputKw: number, cycles: number): void {
    for (let age = 0; age < Math.min(cycles, this.count); age++)
      this.outputsKw[this.slot(age)] = outputKw;
    this.latestKw = outputKw;
    this.overruled = true;
  }

  private append(outputKw: number): void {
    this.outputsKw[this.count++ % this.outputsKw.length] = this.latestKw = outputKw;
  }

  /** Gives the guard at most this many of the past outputs. Any before those equal the first. */
  private recall(guard: RuleGuard, known = this.count): RuleGuard {
    if (this.count === 0) return guard;
    const length = Math.min(guard.memoryCycles + this.unmeasured, this.outputsKw.length);
    const outputsKw = new Float64Array(length);
    for (let age = 0; age < length; age++) {
      outputsKw[length - 1 - age] = this.outputsKw[this.slot(Math.min(age, known - 1))];
    }
    guard.remember(outputsKw, this.unmeasured);
    return guard;
  }

  /** Where the output is kept that came this many cycles before the latest. */
  private slot(age: number): number {
    const { length } = this.outputsKw;
    return (this.count - 1 - age + length) % length;
  }
}
