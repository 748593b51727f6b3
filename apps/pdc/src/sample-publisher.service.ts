import { Injectable } from '@nestjs/common';
import { isoTime, type ZoneSample } from '@sunkeel/contracts';
import { Bus } from '@sunkeel/platform';

/** Publishes stored samples: a message for each feeder's detector, then one on each zone's topic. */
@Injectable()
export class SamplePublisherService {
  constructor(private readonly bus: Bus) {}

  publish(samples: ZoneSample[]): void {
    const byFeeder = new Map<string, ZoneSample[]>();
    for (const sample of samples) {
      const own = byFeeder.get(sample.feeder) ?? [];
      own.push(sample);
      byFeeder.set(sample.feeder, own);
    }
    for (const [feeder, own] of byFeeder) this.bus.publish('samples', { feeder }, { samples: own });
    for (const { timeMs, ...sample } of samples) {
      const { feeder, zone } = sample;
      this.bus.publish('power', { feeder, zone }, { time: isoTime(timeMs), ...sample });
    }
  }
}
