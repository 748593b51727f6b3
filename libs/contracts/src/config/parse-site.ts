import { analyticsProblems, assignTerminals } from '../analytics/rules.js';
import { bestEffort } from './best-effort.js';
import { meteringProblems } from './metering-rules.js';
import { checkShape } from './parse-strictly.js';
import { ConfigError, type Problem } from './problems.js';
import { intervalProblems, limitProblems, namingProblems } from './site-rules.js';
import { type Site, siteSchema } from './site.js';

const RULES = [
  namingProblems,
  intervalProblems,
  limitProblems,
  meteringProblems,
  analyticsProblems,
];

/** The site with its defaults filled in, or a ConfigError that lists every problem. */
export function parseSite(document: unknown, source = 'The configuration'): Site {
  const { data, problems: ofShape } = checkShape(siteSchema, document);
  const site = data ?? (bestEffort(siteSchema, document) as Site);
  const problems = [...ofShape, ...RULES.flatMap((rule) => problemsBesides(ofShape, rule(site)))];
  if (problems.length > 0) throw new ConfigError(source, problems);
  assignTerminals(site);
  return site;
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
