import { z } from 'zod';

/**
 * As much of an invalid value as can be parsed, with the rest left as it came. The rules between
 * keys can then run too, and the user sees every error at once.
 */
export function bestEffort(schema: z.core.$ZodType, value: unknown): unknown {
  const parsed = z.safeParse(schema, value);
  if (parsed.success) return parsed.data;
  if (
    schema instanceof z.ZodDefault ||
    schema instanceof z.ZodPrefault ||
    schema instanceof z.ZodOptional
  ) {
    return bestEffort(schema.unwrap(), value);
  }
  if (schema instanceof z.ZodArray) {
    return Array.isArray(value) ? value.map((item) => bestEffort(schema.element, item)) : [];
  }
  if (schema instanceof z.ZodObject) {
    const given = (typeof value === 'object' && value !== null ? value : {}) as Record<
      string,
      unknown
    >;
    const shape: Record<string, z.ZodType> = schema.shape;
    return Object.fromEntries(
      Object.entries(shape).map(([key, part]) => [key, bestEffort(part, given[key])]),
    );
  }
  return value;
}
