import { z } from 'zod';
import { kindOf, KINDS, leniencyKeys, type Rule } from './rule.js';

type Powers<Keys> = Extract<keyof Keys, `${string}Kw`>;
type InPercent<Key> = Key extends `${infer Name}Kw` ? `${Name}Percent` : never;
type Written<Keys> = Keys extends unknown
  ? Omit<Keys, Powers<Keys>> & Partial<Record<Powers<Keys> | InPercent<Powers<Keys>>, number>>
  : never;

/** A rule as the site file has it: each power in kW, or in percent of the PV rating. */
export type WrittenRule = Written<Rule>;

function powersOf(keys: z.ZodObject): [kwKey: string, percentKey: string][] {
  return Object.keys(keys.shape)
    .filter((key) => key.endsWith('Kw'))
    .map((key) => [key, key.replace(/Kw$/, 'Percent')]);
}

export function inKw(written: WrittenRule, ratingKw: number): Rule {
  const rule: Record<string, unknown> = { ...written };
  for (const [kwKey, percentKey] of powersOf(kindOf(written).keys)) {
    const percent = rule[percentKey];
    if (typeof percent === 'number') rule[kwKey] = (ratingKw * percent) / 100;
    delete rule[percentKey];
  }
  return rule as Rule;
}

/** The rule, if it is of a kind that this version knows and has no key that it does not. */
export function knownRule(given: { id: string; kind: string }): Rule | null {
  const kind = KINDS.find(({ keys }) => keys.shape.kind.value === given.kind);
  const schema = kind && z.strictObject({ id: z.string(), ...kind.keys.shape, ...leniencyKeys });
  return (schema?.safeParse(given).data as Rule | undefined) ?? null;
}

export function writtenRuleSchema(idSchema: z.ZodString): z.ZodType<WrittenRule, WrittenRule> {
  const [first, ...others] = KINDS.map(({ keys }) => writtenKind(keys, idSchema));
  const names = KINDS.map(({ keys }) => keys.shape.kind.value).join(', ');
  const schema = z.discriminatedUnion('kind', [first, ...others], {
    error: ({ code }) => (code === 'invalid_union' ? `must be one of ${names}` : undefined),
  });
  return schema as unknown as z.ZodType<WrittenRule, WrittenRule>;
}

function writtenKind(keys: z.ZodObject, id: z.ZodString): z.ZodObject {
  const shape: Record<string, z.ZodType> = { ...keys.shape };
  shape.kind = shape.kind.describe('How the rule is measured');
  for (const [kwKey, percentKey] of powersOf(keys)) {
    const power = shape[kwKey].optional();
    shape[kwKey] = power.describe(keys.shape[kwKey].description);
    shape[percentKey] = power.describe(`In place of \`${kwKey}\`, in percent of the PV rating`);
  }
  return z
    .strictObject({ id, ...shape, ...leniencyKeys })
    .describe(keys.description!)
    .superRefine((rule, context) => {
      for (const problem of problemsOf(rule as WrittenRule)) {
        context.addIssue({ code: 'custom', ...problem });
      }
    });
}

function* problemsOf(written: WrittenRule): Generator<{ path: string[]; message: string }> {
  const kind = kindOf(written);
  const given: Record<string, unknown> = written;
  for (const [kwKey, percentKey] of powersOf(kind.keys)) {
    const count = [kwKey, percentKey].filter((key) => given[key] !== undefined).length;
    if (count === 2) {
      yield { path: [percentKey], message: `stands in place of ${kwKey}: give one of them` };
    }
    if (count === 0 && !kind.keys.shape[kwKey].safeParse(undefined).success) {
      return yield { path: [kwKey], message: `is missing. Give it, or ${percentKey}` };
    }
  }
  const { upKw, downKw } = kind.allowance(inKw(written, 100));
  if (upKw === Infinity && downKw === Infinity) {
    const directions = Object.keys(kind.keys.shape).filter((key) => /^(up|down)/.test(key));
    const message = `the rule "${written.id}" limits nothing. Give it ${directions.join(' or ')}`;
    yield { path: [], message };
  }
}
