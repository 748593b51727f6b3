import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { z } from 'zod';
import {
  InputError,
  instantSchema,
  type Page,
  type PageQuery,
  textSchema,
} from '@sunkeel/contracts';

/** A list's order: by a time, and among equal times by a unique text or number. */
export interface Ordering<Row> {
  time: keyof Row & string;
  tie: keyof Row & string;
  tieIsNumber?: boolean;
}

export interface Position {
  time: Date;
  tie: string;
}

const cursorSchema = z.tuple([instantSchema, textSchema(200)]);

export function cursorAt({ time, tie }: Position): string {
  return Buffer.from(JSON.stringify([time, tie])).toString('base64url');
}

export function positionOf(cursor: string, tieIsNumber = false): Position {
  try {
    const [time, tie] = cursorSchema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
    if (!tieIsNumber || /^\d{1,18}$/.test(tie)) return { time: new Date(time), tie };
  } catch {
    // Whatever is wrong with it, the answer is the same.
  }
  throw new InputError('cursor: is not the `next` of a page of this list');
}

/** Narrows the query to rows whose columns equal the values that are given. */
export function matching<Row extends ObjectLiteral>(
  builder: SelectQueryBuilder<Row>,
  values: Partial<Row>,
): SelectQueryBuilder<Row> {
  for (const [column, value] of Object.entries(values)) {
    if (value !== undefined)
      builder.andWhere(`${builder.alias}.${column} = :${column}`, { [column]: value });
  }
  return builder;
}

/** One page by key, not by offset: rows that arrive meanwhile neither repeat nor hide others. */
export async function pageOf<Row extends ObjectLiteral, Item>(
  builder: SelectQueryBuilder<Row>,
  ordering: Ordering<Row>,
  { from, to, order, limit, cursor }: PageQuery,
  view: (row: Row) => Item,
): Promise<Page<Item>> {
  const [time, tie] = [ordering.time, ordering.tie].map((column) => `${builder.alias}.${column}`);
  if (from) builder.andWhere(`${time} >= :from`, { from: new Date(from) });
  if (to) builder.andWhere(`${time} < :to`, { to: new Date(to) });
  if (cursor !== undefined) {
    const after = positionOf(cursor, ordering.tieIsNumber);
    builder.andWhere(`(${time}, ${tie}) ${order === 'asc' ? '>' : '<'} (:afterTime, :afterTie)`, {
      afterTime: after.time,
      afterTie: after.tie,
    });
  }
  const direction = order === 'asc' ? 'ASC' : 'DESC';
  const rows = await builder
    .orderBy(time, direction)
    .addOrderBy(tie, direction)
    .limit(limit + 1)
    .getMany();
  const last = rows.length > limit ? rows[limit - 1] : null;
  return {
    items: rows.slice(0, limit).map(view),
    next: last && cursorAt({ time: last[ordering.time], tie: last[ordering.tie] }),
  };
}
