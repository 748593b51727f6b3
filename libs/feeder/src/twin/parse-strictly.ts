import type { z } from 'zod';
import { ConfigError, type Problem } from '@sunkeel/contracts';

function plainWords({ code, input }: z.core.$ZodRawIssue): string | undefined {
  if (code !== 'invalid_type') return undefined;
  return input === undefined ? 'is missing' : input === null ? 'has no value' : undefined;
}

/** The document with its defaults, or a ConfigError with every problem of its shape. */
export function parseStrictly<Schema extends z.ZodType>(
  schema: Schema,
  document: unknown,
  source: string,
): z.output<Schema> {
  const result = schema.safeParse(document, { error: plainWords });
  if (result.success) return result.data;
  throw new ConfigError(
    source,
    result.error.issues.flatMap((issue): Problem[] =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known key' }))
        : [issue],
    ),
  );
}
