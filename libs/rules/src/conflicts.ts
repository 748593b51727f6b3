import { isExportRule, kindOf, perMinute, type Rule } from './rule.js';
import { kwText } from './words.js';

/** What a DER, or a whole feeder, has to keep its rules with. */
export interface Means {
  pvKw: number;
  batteryKw: number;
  curtails: boolean;
}

/** Says which rules contradict each other or the plant, in a sentence each. They are still judged. */
export function conflictsOf(rules: readonly Rule[], means: Means): string[] {
  return rules.flatMap((rule, n) => [
    ...withPlant(rule, means),
    ...rules.slice(0, n).flatMap((earlier) => [...between(earlier, rule, means.pvKw)]),
  ]);
}

function* withPlant(rule: Rule, { pvKw, batteryKw, curtails }: Means): Generator<string> {
  const name = `The rule "${rule.id}"`;
  const { upKw, downKw } = kindOf(rule).allowance(rule);
  if (Math.min(upKw, downKw) >= pvKw + batteryKw) {
    const ratings = `${kwText(pvKw)} of PV and ${kwText(batteryKw)} of battery`;
    return yield `${name} allows ${kwText(Math.min(upKw, downKw))}, which ${ratings} cannot pass. Check its unit.`;
  }
  if (downKw < pvKw && batteryKw === 0) {
    yield `${name} limits falls, which only a battery can hold back, and there is none.`;
  }
  if (curtails || upKw >= pvKw) return;
  if (isExportRule(rule)) {
    const why = batteryKw > 0 ? 'once the battery is full' : 'in full sun';
    yield `${name} caps export below the PV's ${kwText(pvKw)}, so it is broken ${why}. Give "curtailment".`;
  } else if (batteryKw === 0) {
    yield `${name} limits rises, which needs a battery or "curtailment", and there is neither.`;
  }
}

function* between(first: Rule, second: Rule, ratingKw: number): Generator<string> {
  const names = `The rules "${first.id}" and "${second.id}"`;
  const [cap] = [first, second].filter(isExportRule);
  const [ramp] = [first, second].filter((rule) => perMinute([rule], ratingKw).downKw < Infinity);
  if (cap && ramp) {
    yield `${names} conflict when a large load switches off: "${cap.id}" then wins, and the output falls faster than "${ramp.id}" allows.`;
  }
  if (measureOf(first) !== measureOf(second)) return;
  const [a, b] = [first, second].map((rule) => kindOf(rule).allowance(rule));
  for (const key of ['upKw', 'downKw'] as const) {
    if (a[key] === b[key] || Math.max(a[key], b[key]) === Infinity) continue;
    return yield `${names} measure the same thing, and allow ${kwText(a[key])} and ${kwText(b[key])}. The stricter one is kept.`;
  }
}

/** All of a rule but its id and its powers. */
function measureOf(rule: Rule): string {
  const entries = Object.entries(rule).filter(([key]) => key !== 'id' && !key.endsWith('Kw'));
  return JSON.stringify(entries.sort());
}
