import type { z } from 'zod';
import { analyticsProblems, assignTerminals } from '../analytics/rules.js';
import { bestEffort } from './best-effort.js';
import { meteringProblems } from './metering-rules.js';
import { ConfigError, type Problem } from './problems.js';
import { intervalProblems, namingProblems } from './site-rules.js';
import { type Site, siteSchema } from './site.js';

const RULES = [namingProblems, intervalProblems, meteringProblems, analyticsProblems];

/** The site with its defaults filled in, or a ConfigError that lists every problem. */
export function parseSite(document: unknown, source = 'The configuration'): Site {
  const result = siteSchema.safeParse(document, { error: plainWords });
  const ofShape = result.error?.issues.flatMap(problemsOf) ?? [];
  const site = result.data ?? (bestEffort(siteSchema, document) as Site);
  const problems = [...ofShape, ...RULES.flatMap((rule) => problemsBesides(ofShape, rule(site)))];
  if (problems.length > 0) throw new ConfigError(source, problems);
  assignTerminals(site);
  return site;
}

function plainWords(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is missing';
  if (issue.input === null) return 'has no value';
  if (issue.expected === 'string' && typeof issue.input !== 'object')
    return 'must be text: put it in quotes';
  const wanted = WORDS[issue.expected];
  const found =
    typeof issue.input === 'object' ? '' : `, not ${JSON.stringify(issue.input).slice(0, 60)}`;
  return wanted && `must be ${wanted}${found}`;
}

const WORDS: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  object: 'a set of keys and values',
  string: 'text',
};

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  if (issue.code !== 'unrecognized_keys') return [issue];
  return issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known key' }));
}

/** A rule's problems, less those that only echo a value of the wrong shape. */
function problemsBesides(known: readonly Problem[], rule: Iterable<Problem>): Problem[] {
  const problems: Problem[] = [];
  try {
    for (const problem of rule) {
      if (!known.some(({ path }) => path.every((key, n) => key === problem.path[n])))
        problems.push(problem);
    }
  } catch (error) {
    // A rule may trip over a value of the wrong shape, which is reported already.
    if (known.length === 0) throw error;
  }
  return problems;
}
