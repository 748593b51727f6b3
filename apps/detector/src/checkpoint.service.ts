import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type FeederConfig, floorTo, rampRatingOf, toMs } from '@sunkeel/contracts';
import type { DetectorState } from '@sunkeel/detection';
import { CheckpointRepository, EventRepository } from '@sunkeel/record';

export interface Checkpoint {
  timeMs: number;
  /** Undefined at the very start, and when the feeder's settings have changed since. */
  state: DetectorState | undefined;
}

function digestOf({ policy, detection, zones }: FeederConfig): string {
  const ratings = zones.map((zone) => {
    const { pvKw, rampLimitPercentPerMinute } = rampRatingOf(zone);
    return [zone.id, pvKw, rampLimitPercentPerMinute];
  });
  return createHash('sha256')
    .update(JSON.stringify([policy, detection, ratings]))
    .digest('hex');
}

/** Saves a feeder's detector, and finds where it can resume. */
@Injectable()
export class CheckpointService {
  constructor(
    private readonly checkpoints: CheckpointRepository,
    private readonly events: EventRepository,
  ) {}

  /** The latest checkpoint from which nothing after `storedThroughMs` is missed. */
  async load(feeder: FeederConfig, storedThroughMs: number): Promise<Checkpoint> {
    const row = await this.checkpoints.latest(feeder.id, storedThroughMs);
    if (row?.settings === digestOf(feeder)) {
      return { timeMs: row.time.getTime(), state: (row.state ?? undefined) as DetectorState };
    }
    // No detector will come back to the events that were open under other settings.
    await this.events.endOpen(feeder.id, storedThroughMs);
    // With no checkpoint at all, this is the feeder's first interval, which is replayed whole.
    const timeMs = row
      ? storedThroughMs
      : floorTo(storedThroughMs, toMs(feeder.detection.intervalSeconds));
    await this.save(feeder, { timeMs, state: undefined }, storedThroughMs);
    return { timeMs, state: undefined };
  }

  save(
    feeder: FeederConfig,
    { timeMs, state }: Checkpoint,
    storedThroughMs: number,
  ): Promise<void> {
    const row = { feeder: feeder.id, time: new Date(timeMs), settings: digestOf(feeder) };
    return this.checkpoints.save({ ...row, state: state ?? null }, storedThroughMs);
  }
}
