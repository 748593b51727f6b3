import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, IsNull } from 'typeorm';
import type { Estimate } from '@sunkeel/contracts';
import { prepared } from '../prepared.js';
import { FeederStateRow } from './feeder-state.entity.js';

export type DecidedState = Omit<FeederStateRow, 'ordersChanged'>;

/** Each feeder's control state, and the estimates that wait to be applied to it. */
@Injectable()
export class FeederStateRepository {
  constructor(private readonly source: DataSource) {}

  /** How far control has followed the samples, by feeder. */
  async decidedThrough(): Promise<Map<string, Date | null>> {
    const select = { feeder: true, decidedThrough: true };
    const rows = await this.source.manager.find(FeederStateRow, { select });
    return new Map(rows.map((row) => [row.feeder, row.decidedThrough]));
  }

  /** Adds the feeder if it is new. */
  async create(feeder: string): Promise<void> {
    await this.source
      .createQueryBuilder()
      .insert()
      .into(FeederStateRow)
      .values({ feeder })
      .orIgnore()
      .execute();
  }

  /** Sets where the feeder's first estimate will start, unless that is set already. */
  async begin(feeder: string, timeMs: number): Promise<void> {
    await this.create(feeder);
    const unset = { feeder, decidedThrough: IsNull() };
    await this.source.manager.update(FeederStateRow, unset, { decidedThrough: new Date(timeMs) });
  }

  /** Locks the feeder against other orders, and makes a control cycle under way start again. */
  async markOrdersChanged(transaction: EntityManager, feeder: string): Promise<void> {
    await transaction.upsert(FeederStateRow, { feeder, ordersChanged: true }, ['feeder']);
  }

  /** The controller needs no traces, so they are left out. */
  async addEstimate(
    manager: EntityManager,
    feeder: string,
    afterMs: number,
    estimate: Estimate,
  ): Promise<void> {
    const { throughMs, interval } = estimate;
    const input = { ...estimate, interval: interval && { ...interval, traces: [] } };
    await prepared(
      manager,
      `INSERT INTO control_inputs (feeder, after_at, through_at, estimate) VALUES ($1, $2, $3, $4)
       ON CONFLICT DO NOTHING`,
      [feeder, new Date(afterMs), new Date(throughMs), JSON.stringify(input)],
    );
  }

  /**
   * Stores a new state, and drops the estimates that went into it. False, with nothing written,
   * when the row is no longer at `version`: Postgres's `xmin`, which every update changes.
   */
  async advance(transaction: EntityManager, version: string, next: DecidedState): Promise<boolean> {
    const { feeder, decidedThrough, policy, state, modes } = next;
    const advanced = await prepared(
      transaction,
      `WITH advanced AS (
         UPDATE feeder_states
         SET decided_through = $3, policy = $4, state = $5, modes = $6, orders_changed = false
         WHERE feeder = $1 AND xmin::text = $2 RETURNING feeder),
       used AS (
         DELETE FROM control_inputs USING advanced
         WHERE control_inputs.feeder = advanced.feeder AND through_at <= $3)
       SELECT feeder FROM advanced`,
      [feeder, version, decidedThrough, policy, JSON.stringify(state), JSON.stringify(modes)],
    );
    return advanced.length > 0;
  }

  /** The end of each feeder's unbroken chain of stored estimates, in ms, once the chain has begun. */
  async storedThrough(feeders: readonly string[]): Promise<Map<string, number>> {
    const rows = await prepared<{ feeder: string; time: Date }>(
      this.source,
      `WITH RECURSIVE chain (feeder, time) AS (
         SELECT feeder, decided_through FROM feeder_states
         WHERE feeder = ANY ($1) AND decided_through IS NOT NULL
         UNION
         SELECT feeder, through_at FROM chain JOIN control_inputs USING (feeder)
         WHERE after_at <= time AND through_at > time)
       SELECT feeder, max(time) AS time FROM chain GROUP BY feeder`,
      [feeders],
    );
    return new Map(rows.map(({ feeder, time }) => [feeder, time.getTime()]));
  }
}
