import { Injectable } from '@nestjs/common';
import { isoTime, type ZoneSample } from '@sunkeel/contracts';
import { Bus } from '@sunkeel/platform';

/** Keeps a message far below the brokers' limit of 1 MiB. */
const SAMPLES_PER_MESSAGE = 500;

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
    for (const [feeder, own] of byFeeder) {
      while (own.length > 0)
        this.bus.publish('samples', { feeder }, { samples: own.splice(0, SAMPLES_PER_MESSAGE) });
    }
    for (const { timeMs, ...sample } of samples) {
      const { feeder, zone } = sample;
      this.bus.publish('power', { feeder, zone }, { time: isoTime(timeMs), ...sample });
    }
  }
}
