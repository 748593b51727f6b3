import { Injectable } from '@nestjs/common';
import { DataSource, LessThan, LessThanOrEqual } from 'typeorm';
import { CheckpointRow } from './checkpoint.entity.js';

@Injectable()
export class CheckpointRepository {
  constructor(private readonly source: DataSource) {}

  /** The feeder's latest checkpoint at or before the time. */
  latest(feeder: string, timeMs: number): Promise<CheckpointRow | null> {
    return this.source.manager.findOne(CheckpointRow, {
      where: { feeder, time: LessThanOrEqual(new Date(timeMs)) },
      order: { time: 'DESC' },
    });
  }

  /** Also drops the checkpoints older than the one that a restart would now resume from. */
  async save(checkpoint: CheckpointRow, storedThroughMs: number): Promise<void> {
    const { manager } = this.source;
    const { feeder } = checkpoint;
    await manager.upsert(CheckpointRow, checkpoint, ['feeder', 'time']);
    const needed = await this.latest(feeder, storedThroughMs);
    if (needed) await manager.delete(CheckpointRow, { feeder, time: LessThan(needed.time) });
  }
}
