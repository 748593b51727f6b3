import { Injectable } from '@nestjs/common';
import { isoTime, type ZoneSample } from '@sunkeel/contracts';
import { Bus } from '@sunkeel/platform';

/** By then the commands that the samples cause have left. */
const WATCHERS_WAIT_MS = 150;

/** Gives stored samples to the detectors at once, a message a feeder, and then to each zone's topic. */
@Injectable()
export class SamplePublisher {
  private readonly waiting: { samples: ZoneSample[]; timer: NodeJS.Timeout }[] = [];

  constructor(private readonly bus: Bus) {}

  publish(samples: ZoneSample[]): void {
    const byFeeder = new Map<string, ZoneSample[]>();
    for (const sample of samples) {
      const own = byFeeder.get(sample.feeder) ?? [];
      own.push(sample);
      byFeeder.set(sample.feeder, own);
    }
    for (const [feeder, own] of byFeeder) this.bus.publish('samples', { feeder }, { samples: own });
    this.waiting.push({ samples, timer: setTimeout(() => this.tellWatchers(), WATCHERS_WAIT_MS) });
  }

  /** Publishes what still waits. */
  drain(): void {
    while (this.waiting.length > 0) this.tellWatchers();
  }

  private tellWatchers(): void {
    const { samples, timer } = this.waiting.shift()!;
    clearTimeout(timer);
    for (const { timeMs, ...sample } of samples) {
      const { feeder, zone } = sample;
      this.bus.publish('power', { feeder, zone }, { time: isoTime(timeMs), ...sample });
    }
  }
}
