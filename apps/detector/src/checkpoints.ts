import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, IsNull, LessThanOrEqual } from 'typeorm';
import type { FeederConfig } from '@sunkeel/contracts';
import type { DetectorState } from '@sunkeel/detection';
import { CheckpointRow, EventRow, prepared } from '@sunkeel/record';

export interface Checkpoint {
  timeMs: number;
  /** Undefined at the very start, and when the feeder's settings have changed since. */
  state: DetectorState | undefined;
}

function digestOf({ policy, detection, zones }: FeederConfig): string {
  const ratings = zones.map(({ id, der }) => [id, der.pvKw, der.rampLimitPercentPerMinute]);
  return createHash('sha256')
    .update(JSON.stringify([policy, detection, ratings]))
    .digest('hex');
}

/** Where each feeder's detection stands in the record, and where it can resume. */
@Injectable()
export class Checkpoints {
  constructor(private readonly source: DataSource) {}

  /** The end of the feeder's unbroken chain of stored reports; null before the chain begins. */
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

  /** Starts the chain of a feeder that has none. */
  async begin(feeder: string, timeMs: number): Promise<void> {
    await this.source.query(
      `INSERT INTO feeder_states (feeder, decided_through) VALUES ($1, $2)
       ON CONFLICT (feeder) DO UPDATE
       SET decided_through = coalesce(feeder_states.decided_through, $2)`,
      [feeder, new Date(timeMs)],
    );
  }

  /** The latest checkpoint from which nothing after `storedThroughMs` is missed. */
  async load(feeder: FeederConfig, storedThroughMs: number): Promise<Checkpoint> {
    const row = await this.source.manager.findOne(CheckpointRow, {
      where: { feeder: feeder.id, time: LessThanOrEqual(new Date(storedThroughMs)) },
      order: { time: 'DESC' },
    });
    if (row?.settings === digestOf(feeder)) {
      return { timeMs: row.time.getTime(), state: (row.state ?? undefined) as DetectorState };
    }
    // No detector will come back to the events that were open under other settings.
    const open = { feeder: feeder.id, endAt: IsNull() };
    await this.source.manager.update(EventRow, open, { endAt: new Date(storedThroughMs) });
    return { timeMs: storedThroughMs, state: undefined };
  }

  /** Also drops the checkpoints that no restart would go back to. */
  async save(
    feeder: FeederConfig,
    { timeMs, state }: Checkpoint,
    storedThroughMs: number,
  ): Promise<void> {
    const row = {
      feeder: feeder.id,
      time: new Date(timeMs),
      settings: digestOf(feeder),
      state: state ?? null,
    };
    await this.source.manager.upsert(CheckpointRow, row, ['feeder', 'time']);
    await this.source.query(
      `DELETE FROM detector_checkpoints WHERE feeder = $1 AND time <
         (SELECT max(time) FROM detector_checkpoints WHERE feeder = $1 AND time <= $2)`,
      [feeder.id, new Date(storedThroughMs)],
    );
  }
}
