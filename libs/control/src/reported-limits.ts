import {
  canAct,
  type Limits,
  OWN_RAMP_LIMIT_RULE,
  RAMP_LIMIT_RULE,
  type SentRule,
} from '@sunkeel/contracts';

/** The keys that gateways of version 0.2 drop. */
const RULE_KEYS = ['rules', 'rulesWithoutTarget'] as const;
const LATER_KEYS: (keyof Limits)[] = [...RULE_KEYS, 'curtailment', 'response'];

/** The limits that a gateway reports otherwise than the centre has them, compared by value. */
export function differingLimits(centre: Limits, reported: Limits | null): (keyof Limits)[] {
  return differingKeys(centre, reported ?? {}) as (keyof Limits)[];
}

/**
 * Says in a phrase each where a gateway applies less than the centre asks. It may keep further
 * rules of its own. `reported` is undefined for a gateway of version 0.1, which reports none.
 */
export function limitShortfalls(centre: Limits, reported: Limits | undefined): string[] {
  const values = reported
    ? [...otherValues(centre, reported), ...otherResponse(centre, reported)]
    : [];
  if (!canAct(centre)) return values;
  const knowsRules = RULE_KEYS.some((key) => reported?.[key]);
  const lacking = RULE_KEYS.flatMap((key) =>
    (centre[key] ?? [])
      // An older gateway keeps a limit per minute without knowing it as a rule.
      .filter(({ id }) => knowsRules || (id !== RAMP_LIMIT_RULE && id !== OWN_RAMP_LIMIT_RULE))
      .flatMap((rule) => ruleShortfall(rule, keptFor(key, reported))),
  );
  if (centre.curtailment && !reported?.curtailment) lacking.push('it does not limit the PV');
  const isOlder = LATER_KEYS.every((key) => reported?.[key] === undefined);
  if (isOlder && lacking.length > 0) {
    lacking.push('upgrade the gateway, since versions 0.1 and 0.2 know no rules or curtailment');
  }
  return [...values, ...new Set(lacking)];
}

function otherValues(centre: Limits, reported: Limits): string[] {
  // Beside rules, the limit per minute is only for gateways that know none.
  const unused = centre.rules && reported.rules ? 'rampLimitPercentPerMinute' : null;
  return differingLimits(centre, reported)
    .filter((key) => !LATER_KEYS.includes(key) && key !== unused)
    .map((key) => differenceText(key, reported[key], centre[key]));
}

/** Either side may leave a key of the response to the other. */
function otherResponse(
  { response: asked = {} }: Limits,
  { response: used = {} }: Limits,
): string[] {
  return (Object.keys(asked) as (keyof typeof asked)[])
    .filter(
      (key) => asked[key] !== undefined && used[key] !== undefined && used[key] !== asked[key],
    )
    .map((key) => differenceText(`response.${key}`, used[key], asked[key]));
}

/** A rule that is kept at all times is also kept without a target. */
function keptFor(key: (typeof RULE_KEYS)[number], reported: Limits | undefined): SentRule[] {
  const { rules = [], rulesWithoutTarget = [] } = reported ?? {};
  return key === 'rules' ? rules : [...rulesWithoutTarget, ...rules];
}

function ruleShortfall(rule: SentRule, kept: SentRule[]): string[] {
  const namesakes = kept.filter(({ id }) => id === rule.id);
  if (namesakes.length === 0) return [`it lacks the rule "${rule.id}"`];
  if (namesakes.some((other) => isSame(rule, other))) return [];
  const [other] = namesakes;
  const changes = differingKeys(rule, other).map((key) =>
    differenceText(key, other[key], rule[key]),
  );
  return [`in the rule "${rule.id}", ${changes.join(' and ')}`];
}

function differenceText(key: string, reported: unknown, asked: unknown): string {
  const text = (value: unknown): string =>
    typeof value === 'string' ? value : (JSON.stringify(value) ?? 'left out');
  return `${key} is ${text(reported)}, not ${text(asked)}`;
}

function differingKeys(a: object, b: object): string[] {
  const [ofA, ofB] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  return [...new Set([...ofA.keys(), ...ofB.keys()])].filter(
    (key) => !isSame(ofA.get(key), ofB.get(key)),
  );
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  return differingKeys(a, b).length === 0;
}
