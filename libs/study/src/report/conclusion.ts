import type { Summary } from '../summary.js';
import { formatNumber, type Outcome } from './figure-table.js';

export function studyConclusion({ policy, total, limitKw }: Summary): string {
  const keeper = limitKw ? 'the sum of the zones' : 'every zone';
  const limit =
    total.violationSeconds === 0
      ? `${keeper} keeps to its ramp limit`
      : `the ramp limit is broken for ${formatNumber(total.violationSeconds)} s`;
  if (total.throughputKwh === 0) return `Under ${policy}, ${limit} and no battery is used.`;
  const share = formatNumber((100 * total.throughputKwh) / Math.max(total.pvKwh, 0.01), 1);
  return (
    `Under ${policy}, ${limit}. The batteries move ${formatNumber(total.throughputKwh, 1)} kWh, ` +
    `${share} % of the solar energy, and the busiest spans ${formatNumber(total.energySpanKwh, 1)} kWh.`
  );
}

/** `separate` is adaptive with a limit for each DER, where the outcomes have one for the feeder. */
export function comparisonConclusion(outcomes: readonly Outcome[], separate?: Outcome): string {
  const conclusion = policiesConclusion(outcomes);
  if (!separate) return conclusion;
  const [one, each] = [outcomes[0], separate].map(({ smallestBatteryKwh: kwh, total, feeder }) =>
    [
      kwh === null ? 'no size will do' : `${kwh} kWh a zone`,
      `${formatNumber(total.throughputKwh, 1)} kWh of throughput`,
      ...(feeder
        ? [`voltage swings of up to ${formatNumber(feeder.largestSwingPercent, 2)} % at a DER`]
        : []),
    ].join(', '),
  );
  return `${conclusion} Under adaptive with one limit: ${one}. With separate limits: ${each}.`;
}

function policiesConclusion(outcomes: readonly Outcome[]): string {
  const leastKwh = Math.min(...outcomes.map((outcome) => outcome.smallestBatteryKwh ?? Infinity));
  if (leastKwh === 0) return 'This weather keeps to the ramp limit with no battery.';
  if (leastKwh === Infinity) {
    return 'No policy meets the ramp limit at any battery size. Try a higher battery power or a shorter delay.';
  }
  const smallest = outcomes.filter((outcome) => outcome.smallestBatteryKwh === leastKwh);
  const size =
    `The smallest battery that meets the ramp limit is ${leastKwh} kWh a zone, ` +
    `under ${smallest.map((outcome) => outcome.policy).join(' or ')}.`;
  const [best] = outcomes.toSorted(
    ({ total: a }, { total: b }) =>
      a.violationSeconds - b.violationSeconds || a.throughputKwh - b.throughputKwh,
  );
  const throughput = `${formatNumber(best.total.throughputKwh, 1)} kWh of throughput`;
  if (best.total.violationSeconds === 0) {
    return `${size} With the battery as given, ${best.policy} meets it with the least wear: ${throughput}.`;
  }
  return (
    `${size} With the battery as given, ${best.policy} comes closest: ` +
    `${formatNumber(best.total.violationSeconds)} s over the limit, for ${throughput}.`
  );
}

/** @deprecated Use `studyConclusion`. */
export const studyVerdict = studyConclusion;
/** @deprecated Use `comparisonConclusion`. */
export const comparisonVerdict = comparisonConclusion;

/** The plant's assumptions, in a sentence or two. */
export function plantDescription({ plant, zones, limitKw }: Summary): string {
  const lags = new Set(Object.values(zones).map((zone) => formatNumber(zone.pvLagSeconds, 1)));
  const { delaySeconds, lagSeconds, gain } = plant.battery;
  const pv = Object.values(zones).every((zone) => zone.pvLagSeconds === 0)
    ? 'PV power follows its input with no lag'
    : `PV power lags irradiance by ${[...lags].join(' or ')} s`;
  return (
    `The ${plant.name} plant: ${pv}. The battery starts half full, acts after ${delaySeconds} s ` +
    `with a lag of ${lagSeconds} s and a gain of ${gain}, and is ` +
    `${formatNumber(100 * plant.batteryEfficiency, 1)} % efficient each way. ` +
    `Readings are ${plant.name === 'field' ? 'rounded' : 'exact'}.` +
    (limitKw
      ? ` The ramp limit of ${formatNumber(limitKw, 1)} kW a minute is on the sum of the zones; a single zone's seconds over its own share of it break nothing.`
      : '')
  );
}

/** A line for each zone: the column that drives it, and how that was read. */
export function sensorLines({ zones }: Summary): string[] {
  return Object.entries(zones).map(([id, { sensor, readAs, stepSeconds }]) => {
    const step = stepSeconds ? `, a row every ${Number(stepSeconds.toPrecision(4))} s` : '';
    return `${id}: the column "${sensor}"${readAs ? `, read as ${readAs}` : ''}${step}`;
  });
}

/** The policy whose days decide a comparison: that with the smallest battery, or else the first. */
export function leadingOutcome(outcomes: readonly Outcome[]): Outcome {
  const kwh = ({ smallestBatteryKwh }: Outcome): number => smallestBatteryKwh ?? Infinity;
  return outcomes.reduce((best, next) => (kwh(next) < kwh(best) ? next : best));
}

export function decidingDaysTitle({ policy, days }: Summary): string {
  return `The days that decide the battery's size under ${policy} (${formatNumber(days ?? 1)} studied)`;
}
