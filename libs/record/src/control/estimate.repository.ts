import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Estimate, FeederConfig } from '@sunkeel/contracts';
import { EventRepository } from '../events/event.repository.js';
import { FeederStateRepository } from '../feeder-states/feeder-state.repository.js';
import { IntervalRepository } from '../intervals/interval.repository.js';

/** The estimator's transaction. It owns no table. */
@Injectable()
export class EstimateRepository {
  constructor(
    private readonly source: DataSource,
    private readonly events: EventRepository,
    private readonly intervals: IntervalRepository,
    private readonly states: FeederStateRepository,
  ) {}

  /** Stores the history and the controller's input together. Doing it again changes nothing. */
  save(feeder: FeederConfig, afterMs: number, estimate: Estimate): Promise<void> {
    // Most estimates only say that time has passed, which is one statement.
    if (estimate.events.length === 0 && !estimate.interval) {
      return this.states.addEstimate(this.source.manager, feeder.id, afterMs, estimate);
    }
    return this.source.transaction(async (transaction) => {
      await this.events.save(transaction, feeder, estimate);
      if (estimate.interval) await this.intervals.add(transaction, feeder, estimate.interval);
      await this.states.addEstimate(transaction, feeder.id, afterMs, estimate);
    });
  }
}
