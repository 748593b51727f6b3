import type { Summary } from '../summary.js';
import { formatNumber, type Outcome } from './figure-table.js';

export function studyConclusion({ policy, total }: Summary): string {
  const limit =
    total.violationSeconds === 0
      ? 'every zone keeps to its ramp limit'
      : `the ramp limit is broken for ${formatNumber(total.violationSeconds)} s`;
  if (total.throughputKwh === 0) return `Under ${policy}, ${limit} and no battery is used.`;
  const share = formatNumber((100 * total.throughputKwh) / Math.max(total.pvKwh, 0.01), 1);
  return (
    `Under ${policy}, ${limit}. The batteries move ${formatNumber(total.throughputKwh, 1)} kWh, ` +
    `${share} % of the solar energy, and the busiest spans ${formatNumber(total.energySpanKwh, 1)} kWh.`
  );
}

export function comparisonConclusion(outcomes: readonly Outcome[]): string {
  const leastKwh = Math.min(...outcomes.map((outcome) => outcome.smallestBatteryKwh ?? Infinity));
  if (leastKwh === 0) return 'This weather keeps to the ramp limit with no battery.';
  if (leastKwh === Infinity) {
    return 'No policy meets the ramp limit at any battery size. Try a higher battery power.';
  }
  const smallest = outcomes.filter((outcome) => outcome.smallestBatteryKwh === leastKwh);
  const size =
    `The smallest battery that meets the ramp limit is ${leastKwh} kWh a zone, ` +
    `under ${smallest.map((outcome) => outcome.policy).join(' or ')}.`;
  const [gentlest] = outcomes
    .filter((outcome) => outcome.total.violationSeconds === 0)
    .sort((a, b) => a.total.throughputKwh - b.total.throughputKwh);
  if (!gentlest) return `${size} With the battery as given, no policy meets it.`;
  return (
    `${size} With the battery as given, ${gentlest.policy} meets it with the least wear: ` +
    `${formatNumber(gentlest.total.throughputKwh, 1)} kWh of throughput.`
  );
}

/** @deprecated Use `studyConclusion`. */
export const studyVerdict = studyConclusion;
/** @deprecated Use `comparisonConclusion`. */
export const comparisonVerdict = comparisonConclusion;
