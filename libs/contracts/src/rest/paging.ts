import { z } from 'zod';
import { instantSchema } from '../primitives.js';

const MAX_PAGE = 1000;

/** A time in a query. A bare date is its midnight in UTC. */
export const queryTimeSchema = z.preprocess(
  (text: string) => (/^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00:00Z` : text),
  instantSchema,
);

/** The query parameters that every list takes. */
export const pageQueryShape = {
  from: queryTimeSchema.optional().describe('Earliest time, included'),
  to: queryTimeSchema.optional().describe('Latest time, not included'),
  order: z.enum(['desc', 'asc']).default('desc').describe('By time; `desc` is newest first'),
  limit: z.coerce.number<number>().int().min(1).max(MAX_PAGE).default(100),
  cursor: z.string().max(1000).optional().describe('The `next` of the page before'),
};
export type PageQuery = z.infer<z.ZodObject<typeof pageQueryShape>>;

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export function pageSchema<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({
    items: z.array(item),
    next: z.string().nullable().describe('The cursor of the next page; null on the last'),
  });
}

export const problemSchema = z.object({
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  errors: z.array(z.string()).optional().describe('Each fault of the request, with its path'),
});
export type ProblemBody = z.infer<typeof problemSchema>;
