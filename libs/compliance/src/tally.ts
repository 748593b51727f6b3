import type { Mode, ZoneSample } from '@sunkeel/contracts';
import type { Verdict } from './rule-meter.js';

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

type Figure = keyof typeof TALLY_FIGURES;

/** The figures of one zone, or of a feeder's sum, over some time. Null where nothing was known. */
export type Tally = Record<Figure, number | null>;

const FIGURES = Object.keys(TALLY_FIGURES) as Figure[];

export function emptyTally(): Tally {
  return Object.fromEntries(FIGURES.map((figure) => [figure, null])) as Tally;
}

function add(tally: Tally, figure: Figure, value: number | null): void {
  const [before, rule] = [tally[figure], TALLY_FIGURES[figure]];
  if (before === null || value === null) tally[figure] = before ?? value;
  else tally[figure] = rule === 'sum' ? before + value : Math[rule](before, value);
}

export function combined(tallies: readonly Tally[]): Tally {
  const total = emptyTally();
  for (const tally of tallies) for (const figure of FIGURES) add(total, figure, tally[figure]);
  return total;
}

/** `bare` is the verdict without the battery. */
export function tallyRamp(
  tally: Tally,
  verdict: Verdict | null,
  bare: Verdict | null,
  seconds: number,
): void {
  if (!verdict?.judged) return;
  add(tally, 'judgedSeconds', seconds);
  add(tally, 'largestRampKw', Math.abs(verdict.amountKw));
  if (verdict.broken) add(tally, 'violationSeconds', seconds);
  if (verdict.disputed) add(tally, 'disputedSeconds', seconds);
  if (!bare) return;
  add(tally, 'pvJudgedSeconds', seconds);
  add(tally, 'largestPvRampKw', Math.abs(bare.amountKw));
  if (bare.broken) add(tally, 'pvViolationSeconds', seconds);
}

/** `storedKwh` is the rise in stored energy since the sample before, if that is known. */
export function tallyEnergy(
  tally: Tally,
  { pvKw, batteryKw, soc }: ZoneSample,
  storedKwh: number | null,
  seconds: number,
): void {
  const hours = seconds / SECONDS_PER_HOUR;
  add(tally, 'pvKwh', pvKw && pvKw * hours);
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
