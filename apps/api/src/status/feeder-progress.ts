import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type FeederConfig, type FeederView, isoTime } from '@sunkeel/contracts';
import { FeederStateRow, SampleStore } from '@sunkeel/record';
import { Places } from '../places.js';

/** The site's feeders, and how far the loop has come on each. */
@Injectable()
export class FeederProgress {
  constructor(
    private readonly source: DataSource,
    private readonly samples: SampleStore,
    private readonly places: Places,
  ) {}

  async all(): Promise<FeederView[]> {
    const states = await this.source.manager.find(FeederStateRow, {
      select: { feeder: true, decidedThrough: true },
    });
    const decided = new Map(states.map((row) => [row.feeder, row.decidedThrough]));
    const latest = await this.samples.latestTimes();
    return this.places.feeders.map((feeder) =>
      this.view(feeder, latest.get(feeder.id), decided.get(feeder.id)),
    );
  }

  private view(
    feeder: FeederConfig,
    latest: Date | null | undefined,
    decidedThrough: Date | null | undefined,
  ): FeederView {
    return {
      id: feeder.id,
      policy: feeder.policy,
      reportingSeconds: feeder.detection.reportingSeconds,
      intervalSeconds: feeder.detection.intervalSeconds,
      latestSampleAt: latest ? isoTime(latest) : null,
      decidedThrough: decidedThrough ? isoTime(decidedThrough) : null,
      zones: feeder.zones.map(({ id, der }) => ({
        id,
        der: {
          id: der.id,
          pvKw: der.pvKw,
          batteryKw: der.batteryKw,
          batteryKwh: der.batteryKwh,
          rampLimitPercentPerMinute: der.rampLimitPercentPerMinute,
        },
      })),
    };
  }
}
