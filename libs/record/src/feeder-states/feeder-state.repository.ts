import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, IsNull } from 'typeorm';
import type { Estimate } from '@sunkeel/contracts';
import { prepared } from '../prepared.js';
import { ControlInputRow, FeederStateRow } from './feeder-state.entity.js';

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
    const row: ControlInputRow = {
      feeder,
      afterAt: new Date(afterMs),
      throughAt: new Date(throughMs),
      estimate: { ...estimate, interval: interval && { ...interval, traces: [] } },
    };
    await manager
      .createQueryBuilder()
      .insert()
      .into(ControlInputRow)
      .values(row)
      .orIgnore()
      .execute();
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

  /** The end of the feeder's unbroken chain of stored estimates; null before the chain begins. */
  async storedThroughMs(feeder: string): Promise<number | null> {
    const [{ time }] = await prepared<{ time: Date | null }>(
      this.source,
      `WITH RECURSIVE chain (time) AS (
         SELECT decided_through FROM feeder_states WHERE feeder = $1
         UNION
         SELECT through_at FROM chain JOIN control_inputs
           ON feeder = $1 AND after_at <= time AND through_at > time)
       SELECT max(time) AS time FROM chain`,
      [feeder],
    );
    return time?.getTime() ?? null;
  }
}
