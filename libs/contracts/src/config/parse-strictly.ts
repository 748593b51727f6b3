import type { z } from 'zod';
import { ConfigError, type Problem } from './problems.js';

/** The document with its defaults, or a ConfigError with every problem of its shape. */
export function parseStrictly<Schema extends z.ZodType>(
  schema: Schema,
  document: unknown,
  source: string,
): z.output<Schema> {
  const { data, problems } = checkShape(schema, document);
  if (data === undefined) throw new ConfigError(source, problems);
  return data;
}

export function checkShape<Schema extends z.ZodType>(
  schema: Schema,
  document: unknown,
): { data: z.output<Schema> | undefined; problems: Problem[] } {
  const { data, error } = schema.safeParse(document, { error: plainWords });
  return { data, problems: error?.issues.flatMap(problemsOf) ?? [] };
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
