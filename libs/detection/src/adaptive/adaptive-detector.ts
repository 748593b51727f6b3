import { type DetectionSettings, type RampRating, type ZoneEvent } from '@sunkeel/contracts';
import type { ZoneReading } from '../frame.js';
import { LocalDataset } from '../local-dataset.js';
import type { ZoneDetection, ZoneDetector } from '../zone-detector.js';
import { gatedOutliers } from './gated-outliers.js';
import { type RampMemory, RampTrigger } from './ramp-trigger.js';
import { type ZoneSettings, zoneSettingsOf } from './zone-settings.js';
import { type SplitSample, separate } from './separation.js';
import { type Disturbance, SwitchingTrigger } from './switching-trigger.js';
import { type MinuteMemory, TrailingMinute } from './trailing-minute.js';

/** What a zone's detector carries from one interval to the next, as plain JSON. */
export interface ZoneMemory {
  periodMs: number;
  throughMs: number | null;
  last: SplitSample | null;
  minute: MinuteMemory;
  ramp: RampMemory;
  disturbance: Disturbance | null;
}

/** Splits each sample into weather and load, watches both, and adds ST-LOP at the interval's end. */
export class AdaptiveDetector implements ZoneDetector {
  private readonly scales: ZoneSettings;
  private readonly dataset: LocalDataset;
  private readonly minute: TrailingMinute;
  private readonly ramps: RampTrigger;
  private readonly switching: SwitchingTrigger;
  private last: SplitSample | null;
  private throughMs: number | null;
  /** The events that have ended during the open interval. */
  private ended: ZoneEvent[] = [];

  constructor(zone: string, der: RampRating, settings: DetectionSettings, stored?: ZoneMemory) {
    const memory = stored && structuredClone(stored);
    this.scales = zoneSettingsOf(zone, der, settings);
    this.dataset = new LocalDataset(settings);
    this.minute = new TrailingMinute(this.scales, memory?.minute);
    this.ramps = new RampTrigger(this.scales, this.minute, memory?.ramp);
    this.switching = new SwitchingTrigger(this.scales, memory?.disturbance);
    this.last = memory?.last ?? null;
    this.throughMs = memory?.periodMs === this.scales.periodMs ? memory.throughMs : null;
  }

  take(k: number, timeMs: number, reading: ZoneReading | null, changed: ZoneEvent[]): void {
    const { scales, last } = this;
    const first = changed.length;
    const bridged = last !== null && timeMs - last.timeMs <= scales.bridgeMs;
    // After a long gap, or a checkpoint from another time, earlier samples are not comparable.
    const unbroken = bridged && timeMs === this.throughMs;
    if (!unbroken) {
      this.ramps.close(changed);
      this.switching.watched = null;
      this.minute.clear();
    }
    this.throughMs = timeMs + scales.periodMs;

    if (reading === null) this.minute.pushMissing();
    else {
      const now = separate(scales, last, timeMs, reading);
      this.dataset.set(k, now.solarKw, now.smoothKvar);
      this.minute.push(now);
      this.ramps.take(timeMs, changed);
      if (unbroken) this.switching.take(last, now, changed);
      this.last = now;
    }
    for (let n = first; n < changed.length; n++)
      if (changed[n].endMs !== null) this.ended.push(changed[n]);
  }

  closeInterval(startMs: number, endMs: number): ZoneDetection {
    const { dataset, scales } = this;
    const { openEvent } = this.ramps;
    const known = openEvent ? [...this.ended, openEvent] : this.ended;
    const scores = dataset.scores();
    const outliers = dataset.sufficient
      ? gatedOutliers(scales, this.minute, { startMs, endMs, dataset, scores }, known)
      : [];
    const events = [...known, ...outliers]
      .filter((event) => (event.endMs ?? endMs) > startMs)
      .sort((a, b) => a.startMs - b.startMs);
    const detection = dataset.detection(scales.zone, scores, events);
    dataset.clear();
    this.ended = [];
    return detection;
  }

  memory(): ZoneMemory {
    return structuredClone({
      periodMs: this.scales.periodMs,
      throughMs: this.throughMs,
      last: this.last,
      minute: this.minute.memory(),
      ramp: this.ramps.memory,
      disturbance: this.switching.watched,
    });
  }
}
