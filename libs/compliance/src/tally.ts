import type { Mode, ZoneSample } from '@sunkeel/contracts';
import { Adding, type Figures } from './adding-up.js';
import type { Verdict } from './rule-meter.js';
import type { RuleWatch } from './subject-judge.js';

const SECONDS_PER_HOUR = 3600;

/** How each figure of two periods, or of two zones, becomes one. */
export const TALLY_FIGURES = {
  judgedSeconds: 'sum',
  disputedSeconds: 'sum',
  violationSeconds: 'sum',
  pvJudgedSeconds: 'sum',
  pvViolationSeconds: 'sum',
  largestRampKw: 'max',
  largestPvRampKw: 'max',
  pvKwh: 'sum',
  curtailedKwh: 'sum',
  chargedKwh: 'sum',
  dischargedKwh: 'sum',
  lossKwh: 'sum',
  peakBatteryKw: 'max',
  minSoc: 'min',
  maxSoc: 'max',
  automaticSeconds: 'sum',
  manualSeconds: 'sum',
  shadowSeconds: 'sum',
  stopSeconds: 'sum',
} as const;

/** The figures of one zone, or of a feeder's sum, over some time. Null where nothing was known. */
export type Tally = Figures<keyof typeof TALLY_FIGURES>;

const adding = new Adding(TALLY_FIGURES);
const add = adding.add.bind(adding);

export function emptyTally(): Tally {
  return adding.empty();
}

export function combined(tallies: readonly Tally[]): Tally {
  return adding.combined(tallies);
}

/** One broken rule is enough, but every rule must be judged to call a sample kept. Null otherwise. */
function breaksAny(verdicts: readonly (Verdict | null)[]): boolean | null {
  if (verdicts.some((verdict) => verdict?.broken)) return true;
  return verdicts.every((verdict) => verdict?.judged) ? false : null;
}

/** Adds what the rules together make of a sample. The largest ramps are by `minute`. */
export function tallyVerdicts(
  tally: Tally,
  rules: readonly RuleWatch[],
  minute: RuleWatch,
  seconds: number,
): void {
  if (minute.verdict?.judged) {
    add(tally, 'largestRampKw', Math.abs(minute.verdict.amountKw));
    add(tally, 'largestPvRampKw', minute.bare && Math.abs(minute.bare.amountKw));
  }
  const broken = breaksAny(rules.map(({ verdict }) => verdict));
  if (broken === null) return;
  add(tally, 'judgedSeconds', seconds);
  if (broken) add(tally, 'violationSeconds', seconds);
  else if (rules.some(({ verdict }) => verdict?.disputed)) add(tally, 'disputedSeconds', seconds);
  const bareBroken = breaksAny(rules.map(({ bare }) => bare));
  if (bareBroken !== null) add(tally, 'pvJudgedSeconds', seconds);
  if (bareBroken) add(tally, 'pvViolationSeconds', seconds);
}

/** `storedKwh` is the rise in stored energy since the sample before, if that is known. */
export function tallyEnergy(
  tally: Tally,
  { pvKw, batteryKw, soc, curtailedKw }: ZoneSample,
  storedKwh: number | null,
  seconds: number,
): void {
  const hours = seconds / SECONDS_PER_HOUR;
  add(tally, 'pvKwh', pvKw && pvKw * hours);
  add(tally, 'curtailedKwh', curtailedKw && curtailedKw * hours);
  add(tally, 'minSoc', soc);
  add(tally, 'maxSoc', soc);
  if (batteryKw === null) return;
  add(tally, 'dischargedKwh', Math.max(batteryKw, 0) * hours);
  add(tally, 'chargedKwh', Math.max(-batteryKw, 0) * hours);
  add(tally, 'peakBatteryKw', Math.abs(batteryKw));
  if (storedKwh !== null) add(tally, 'lossKwh', -batteryKw * hours - storedKwh);
}

export function tallyMode(tally: Tally, mode: Mode, seconds: number): void {
  add(tally, `${mode}Seconds`, seconds);
}
