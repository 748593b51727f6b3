import { hasExportRule } from '@sunkeel/contracts';
import { curtailedPercent, type Figures, keepsRules } from '../figures.js';
import { isKept, type RuleFigures } from '../rule-figures.js';
import type { Summary } from '../summary.js';
import { formatNumber, type Outcome } from './figure-table.js';

export function studyConclusion(summary: Summary): string {
  const { policy, total } = summary;
  const kept = total.rules ? rulesText(total.rules) : rampLimitText(summary);
  const curtailed = curtailmentSentence(total);
  if (total.throughputKwh === 0) {
    return `Under ${policy}, ${kept}${total.rules ? ',' : ''} and no battery is used.${curtailed}`;
  }
  const share = formatNumber((100 * total.throughputKwh) / Math.max(total.pvKwh, 0.01), 1);
  return (
    `Under ${policy}, ${kept}. The batteries move ${formatNumber(total.throughputKwh, 1)} kWh, ` +
    `${share} % of the solar energy, and the busiest spans ${formatNumber(total.energySpanKwh, 1)} kWh.${curtailed}`
  );
}

function rampLimitText({ total, limitKw }: Summary): string {
  if (total.violationSeconds > 0) {
    return `the ramp limit is broken for ${formatNumber(total.violationSeconds)} s`;
  }
  return `${limitKw ? 'the sum of the zones' : 'every zone'} keeps to its ramp limit`;
}

function rulesText(rules: RuleFigures[]): string {
  const isClean = rules.every(
    ({ violationSeconds, worstKw }) => violationSeconds === 0 && worstKw !== null,
  );
  return isClean ? 'every rule is kept' : new Intl.ListFormat('en').format(rules.map(ruleText));
}

function ruleText(figures: RuleFigures): string {
  const { rule, violationSeconds, heldPercent, worstKw } = figures;
  const name = `the rule "${rule.id}"`;
  if (worstKw === null) return `${name} cannot be judged on so little data`;
  if (violationSeconds === 0) return `${name} is kept`;
  if (rule.passPercent === undefined || heldPercent === null) {
    return `${name} is broken for ${formatNumber(violationSeconds)} s`;
  }
  const failure = heldPercent >= rule.passPercent ? 'fails in a zone' : 'fails';
  const share = `held in ${formatNumber(heldPercent, 2)} % of daylight, and needs ${rule.passPercent} %`;
  return `${name} ${isKept(figures) ? 'passes' : failure} (it ${share})`;
}

/** It starts with a space, and is empty where no PV can be limited. */
function curtailmentSentence(total: Figures): string {
  const { trueCurtailedKwh, estimatedCurtailedKwh = 0 } = total;
  if (trueCurtailedKwh === undefined) return '';
  const share = curtailedPercent(total);
  return (
    ` Curtailment costs ${formatNumber(trueCurtailedKwh, 1)} kWh, ${formatNumber(share, 1)} % of what the sun ` +
    `offered; the gateways estimate ${formatNumber(estimatedCurtailedKwh, 1)} kWh.`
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
  const [limit, it] = outcomes[0].total.rules ? ['the rules', 'them'] : ['the ramp limit', 'it'];
  if (leastKwh === Infinity) {
    return `No policy meets ${limit} at any battery size. ${adviceFor(outcomes[0])}`;
  }
  const smallest = outcomes.filter((outcome) => outcome.smallestBatteryKwh === leastKwh);
  const under = `under ${smallest.map((outcome) => outcome.policy).join(' or ')}`;
  if (leastKwh === 0) {
    if (smallest.length === outcomes.length)
      return `This weather keeps to ${limit} with no battery.`;
    const { total } = smallest[0];
    const missed = keepsRules(total) ? '' : `, but for ${formatNumber(total.violationSeconds)} s`;
    return `Curtailment alone meets ${limit} ${under}${missed}.${curtailmentSentence(total)}`;
  }
  const cost = smallest[0].curtailedPercentAtSmallest;
  const size =
    `The smallest battery that meets ${limit} is ${leastKwh} kWh a zone, ${under}` +
    (cost ? `, and with it ${formatNumber(cost, 1)} % of the solar energy is curtailed.` : '.');
  const secondsOver = (total: Figures): number => (keepsRules(total) ? 0 : total.violationSeconds);
  const [best] = outcomes.toSorted(
    ({ total: a }, { total: b }) =>
      secondsOver(a) - secondsOver(b) || a.throughputKwh - b.throughputKwh,
  );
  const throughput = `${formatNumber(best.total.throughputKwh, 1)} kWh of throughput`;
  const result = keepsRules(best.total)
    ? `meets ${it} with the least wear: ${throughput}`
    : `comes closest: ${formatNumber(best.total.violationSeconds)} s over ${best.total.rules ? limit : 'the limit'}, for ${throughput}`;
  return `${size} With the battery as given, ${best.policy} ${result}.${curtailmentSentence(best.total)}`;
}

function adviceFor(summary: Summary): string {
  return hasBattery(summary)
    ? 'Try a higher battery power or a shorter delay.'
    : 'Sizing needs a battery power: give --battery-kw and --battery-kwh.';
}

function hasBattery({ zones }: Summary): boolean {
  return Object.values(zones).some(({ der }) => der.batteryKw > 0);
}

export function chargeText(soc: number | undefined): string {
  return soc === undefined ? 'half full' : `${formatNumber(100 * soc)} % full`;
}

/** @deprecated Use `studyConclusion`. */
export const studyVerdict = studyConclusion;
/** @deprecated Use `comparisonConclusion`. */
export const comparisonVerdict = comparisonConclusion;

/** The plant's assumptions, in a sentence or two. */
export function plantDescription(summary: Summary): string {
  const { plant, zones, limitKw, total, startSoc } = summary;
  const lags = new Set(Object.values(zones).map((zone) => formatNumber(zone.pvLagSeconds, 1)));
  const { delaySeconds, lagSeconds, gain } = plant.battery;
  const pv = Object.values(zones).every((zone) => zone.pvLagSeconds === 0)
    ? 'PV power follows its input with no lag'
    : `PV power lags irradiance by ${[...lags].join(' or ')} s`;
  const battery =
    `The battery starts ${chargeText(startSoc)}, acts after ${delaySeconds} s with a lag of ${lagSeconds} s ` +
    `and a gain of ${gain}, and is ${formatNumber(100 * plant.batteryEfficiency, 1)} % efficient each way.`;
  const zonesPart = total.rules
    ? 'each DER keeps its own rules as well'
    : "a single zone's seconds over its own share of it break nothing";
  return [
    `The ${plant.name} plant: ${pv}.`,
    hasBattery(summary) ? battery : 'There is no battery.',
    `Readings are ${plant.name === 'field' ? 'rounded' : 'exact'}.`,
    Object.values(zones).some(({ der }) => hasExportRule(der)) && loadSentence(summary),
    limitKw &&
      `The ramp limit of ${formatNumber(limitKw, 1)} kW a minute is on the sum of the zones; ${zonesPart}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function loadSentence({ buildingPeakKw }: Summary): string {
  return buildingPeakKw
    ? `Behind each meter is a made-up building whose load peaks at ${buildingPeakKw} kW.`
    : 'There is no load behind the meter; --load-kw adds one.';
}

/** Each rule in words. Nothing where the ramp limit is the only one. */
export function ruleLines({ total }: Summary): string[] {
  return (total.rules ?? []).map(({ rule, text }) => `Rule "${rule.id}": ${text}`);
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
