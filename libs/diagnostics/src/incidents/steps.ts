import { mean, median } from '@sunkeel/signal';
import { type Place, RATE_HZ, relativeAngles } from './places.js';

/**
 * In samples. A jump is the mean from 1.5 to 2.5 s after an instant, less that of the second
 * before.
 */
const BEFORE = RATE_HZ;
const [RISEN, AFTER] = [1.5 * RATE_HZ, 2.5 * RATE_HZ];
/** A Volt/VAR response is over by then. */
const SETTLED = 5 * RATE_HZ;
/**
 * How far to each side other jumps must be small. A cloud's edge builds up, and a step does not.
 */
const CALM = 10 * RATE_HZ;
const OVER_NEIGHBOURS = 3;
const OVER_MEDIAN = 10;
/** Shares of the jump. */
const LEAST_LASTING = 0.5;
const LEAST_SUDDEN = 0.8;
/** Power that moves by up to this many percent for each percent of voltage only follows it. */
const LOAD_RESPONSE = 4;
/** Volt/VAR control follows by up to this much, and draws more as the voltage rises. */
const CONTROL_RESPONSE = 25;
/** Voltage steps that differ by less than this share came from upstream. */
const COMMON_STEP = 0.05;

/** What changed at one place. */
export interface Shift {
  place: Place;
  voltageShare: number;
  p: number;
  q: number;
}

/** A sudden change that lasts, and that began within the feeder. */
export interface LastingStep {
  index: number;
  /** Every place, by the size of its voltage step, which is largest nearest the source. */
  shifts: Shift[];
  /** The places downstream of which it happened, in the same order. */
  sources: Shift[];
}

/** The steps from one index up to another. `hold` samples must follow the last. */
export function lastingSteps(
  places: readonly Place[],
  span: { from: number; to: number; hold: number },
  leastKva: number,
): LastingStep[] {
  const angles = relativeAngles(places);
  const onsets = places.map(({ voltage, power }, n) => {
    if (!power) return [...onsetsIn(voltage, span), ...onsetsIn(angles[n], span)];
    const sudden = onsetsIn(power.p, span).filter((index) => isSudden(power.p, index));
    return [...sudden, ...onsetsIn(power.q, span)];
  });
  const together = (a: number, b: number): boolean => Math.abs(a - b) <= AFTER;
  const all = onsets.flat().sort((a, b) => a - b);
  const firsts = all.filter((index, n) => n === 0 || !together(index, all[n - 1]));
  return firsts.flatMap((index) => {
    const shifts = places
      .map((place) => shiftOf(place, index))
      .sort((a, b) => Math.abs(b.voltageShare) - Math.abs(a.voltageShare));
    const common = isCommon(shifts, index);
    const sources = shifts.filter((shift, rank) => {
      if (!onsets[places.indexOf(shift.place)].some((each) => together(each, index))) return false;
      return shift.place.power ? isOwn(shift, index, leastKva) : rank === 0 && !common;
    });
    return sources.length > 0 ? [{ index, shifts, sources }] : [];
  });
}

/** An inverter moves its active power within a second. The sharpest clouds take two or three. */
function isSudden(p: Float64Array, index: number): boolean {
  const rises = p
    .subarray(index - RATE_HZ, index + 1)
    .map((from, n) => (p[index + n] - from) / jumpAt(p, index));
  return Math.max(...rises) >= LEAST_SUDDEN;
}

/** Whether all voltages moved alike. A tap is judged at once, before anything else has moved. */
function isCommon(shifts: readonly Shift[], index: number): boolean {
  const settled = shifts.map(({ voltageShare }) => voltageShare);
  const atOnce = shifts.map(
    ({ place: { voltage } }) => jumpAt(voltage, index, -RISEN) / levelBefore(voltage, index),
  );
  const sizes = (atOnce[0] / settled[0] > LEAST_LASTING ? atOnce : settled).map(Math.abs);
  return sizes.length > 1 && Math.min(...sizes) > (1 - COMMON_STEP) * Math.max(...sizes);
}

/** Whether the change of power caused the change of voltage, rather than followed it. */
function isOwn({ place, voltageShare, p, q }: Shift, index: number, leastKva: number): boolean {
  const power = place.power!;
  const size = Math.hypot(p, q);
  if (power.inKw && size < leastKva) return false;
  const flow = Math.hypot(levelBefore(power.p, index), levelBefore(power.q, index));
  const response = size / flow / Math.abs(voltageShare);
  const opposed = (Math.abs(p) > Math.abs(q) ? p : q) * voltageShare < 0;
  return response > (opposed ? LOAD_RESPONSE : CONTROL_RESPONSE);
}

function shiftOf(place: Place, index: number): Shift {
  const { voltage, power } = place;
  const change = (values: Float64Array): number => jumpAt(values, index, SETTLED - AFTER);
  return {
    place,
    voltageShare: change(voltage) / levelBefore(voltage, index) || 0,
    p: power ? change(power.p) : 0,
    q: power ? change(power.q) : 0,
  };
}

function onsetsIn(
  values: Float64Array,
  { from, to, hold }: { from: number; to: number; hold: number },
): number[] {
  const inside = (t: number): boolean => t > BEFORE && t + AFTER <= values.length;
  const sizes = values.map((_, t) => (inside(t) ? Math.abs(jumpAt(values, t)) : 0));
  const usual = median(sizes);
  const onsets: number[] = [];
  for (let t = from; t < to; t++) {
    if (!(sizes[t] > OVER_MEDIAN * usual)) continue;
    const jump = jumpAt(values, t);
    const rise = (at: number): number =>
      (values[at] + values[at + 1] - values[at - 1] - values[at - 2]) / jump;
    let steepest = true;
    for (let at = t - AFTER; at <= t + AFTER; at++) steepest &&= !(rise(at) > rise(t));
    const around = [
      ...sizes.subarray(t - CALM, t - AFTER),
      ...sizes.subarray(t + SETTLED, t + CALM),
    ];
    if (!steepest || sizes[t] < OVER_NEIGHBOURS * Math.max(...around)) continue;
    const later = median(values.subarray(t + SETTLED, t + hold));
    // The longer past tells the end of a brief pulse from a change.
    const earlier = [levelBefore(values, t), median(values.subarray(Math.max(0, t - hold), t))];
    if (earlier.every((level) => (later - level) / jump >= LEAST_LASTING)) onsets.push(t);
  }
  return onsets;
}

function levelBefore(values: Float64Array, index: number): number {
  return mean(values.subarray(index - BEFORE - 1, index - 1));
}

function jumpAt(values: Float64Array, index: number, wait = 0): number {
  const after = mean(values.subarray(index + RISEN + wait, index + AFTER + wait));
  return after - levelBefore(values, index);
}
