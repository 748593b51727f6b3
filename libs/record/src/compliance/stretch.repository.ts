import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type DecidedWindow,
  type OrdersFrom,
  replayOrders,
  type Stretch,
} from '@sunkeel/compliance';
import { dersOf, type FeederConfig } from '@sunkeel/contracts';
import type { Instruction } from '@sunkeel/control';
import type { AuditRow } from '../audit/audit.entity.js';
import { OrderRepository } from '../orders/order.repository.js';
import { SampleRepository } from '../samples/sample.repository.js';

const ORDER_ENTRIES = `audit WHERE feeder = $1 AND command_id IS NULL
  AND action IN ('set-mode', 'set-manual', 'end-manual', 'stop', 'adopt-stop', 'release-stop')`;

/** Reads all that is needed to judge a feeder: samples, orders and windows. It owns no table. */
@Injectable()
export class StretchRepository {
  constructor(
    private readonly source: DataSource,
    private readonly samples: SampleRepository,
    private readonly orders: OrderRepository,
  ) {}

  /** A page of samples at a time, passing over times that have none. */
  async *scan(feeder: FeederConfig, fromMs: number, toMs: number): AsyncGenerator<Stretch> {
    const zone = feeder.zones.length === 1 ? feeder.zones[0].id : undefined;
    let orders: OrdersFrom[] | undefined;
    for await (const samples of this.samples.scanFeeder(feeder.id, fromMs, toMs, zone)) {
      const [startMs, endMs] = [samples[0].timeMs, samples.at(-1)!.timeMs + 1];
      orders ??= await this.ordersFrom(feeder, startMs);
      const mayBeInShadow =
        feeder.mode === 'shadow' ||
        orders.some((each) => each.orders.some(({ mode }) => mode === 'shadow'));
      const windows = mayBeInShadow ? await this.windows(feeder, startMs, endMs) : [];
      yield { samples, orders, windows };
    }
  }

  /** The present orders, if they have held since the time. Otherwise the audit trail is replayed. */
  private async ordersFrom(feeder: FeederConfig, fromMs: number): Promise<OrdersFrom[]> {
    const orders = await this.orders.of([feeder]);
    // A manual window is deleted when it lapses, and it lasts a week at most.
    const changes = await this.source.query<unknown[]>(
      `SELECT FROM ${ORDER_ENTRIES} AND time >= $2::timestamptz - interval '7 days'
         AND time + make_interval(secs => coalesce((detail ->> 'durationSeconds')::float8, 0)) >= $2
       LIMIT 1`,
      [feeder.id, new Date(fromMs)],
    );
    if (changes.length === 0) return [{ timeMs: -Infinity, orders }];
    const entries = await this.source.query<AuditRow[]>(
      `SELECT time, der, replace(action, 'adopt-', '') AS action, detail, actor, reason
       FROM ${ORDER_ENTRIES} ORDER BY time, id`,
      [feeder.id],
    );
    return replayOrders(
      feeder,
      entries.map(({ time, der, ...instruction }) => ({
        timeMs: time.getTime(),
        der,
        instruction: instruction as unknown as Instruction,
      })),
    );
  }

  /** The policy's decisions, whether or not they were sent. */
  private windows(feeder: FeederConfig, fromMs: number, toMs: number): Promise<DecidedWindow[]> {
    const decisions = `SELECT * FROM commands WHERE der = given.id
      AND reason ->> 'code' IN ('events', 'neighbours', 'release', 'cap')`;
    return this.source.query(
      `SELECT zone, date_part('epoch', issued_at) * 1000 AS "timeMs", window_seconds AS "windowSeconds"
       FROM unnest($1::text[]) AS given (id), LATERAL (
         (${decisions} AND issued_at < $2 ORDER BY issued_at DESC, serial DESC LIMIT 1)
         UNION ALL (${decisions} AND issued_at >= $2 AND issued_at < $3)) decided
       ORDER BY issued_at, serial`,
      [dersOf([feeder]), new Date(fromMs), new Date(toMs)],
    );
  }
}
