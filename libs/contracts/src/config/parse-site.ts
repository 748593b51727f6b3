import { meteringProblems } from './metering-rules.js';
import { ConfigError } from './problems.js';
import { type Site, siteSchema } from './site.js';

export function parseSite(document: unknown, source = 'The configuration'): Site {
  const site = siteSchema.parse(document);
  const problems = [...meteringProblems(site)];
  if (problems.length > 0) throw new ConfigError(source, problems);
  return site;
}
