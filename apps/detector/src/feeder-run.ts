import {
  ceilTo,
  type DetectorReport,
  type FeederConfig,
  type ZoneEvent,
  floorTo,
  toMs,
  type ZoneSample,
} from '@sunkeel/contracts';
import { FeederDetector } from '@sunkeel/detection';
import type { Clock } from '@sunkeel/platform';
import type { SampleRepository } from '@sunkeel/record';
import type { Checkpoint, CheckpointService } from './checkpoint.service.js';
import { FrameAssembler, type FrameTiming } from './frame-assembler.js';
import type { ReportOutbox } from './report-outbox.js';

/** Periods read from the record at a time. */
const READ_PERIODS = 600;
/** Wall time without a message, after which the record is asked instead. Most come each second. */
const POLL_AFTER_MS = 1500;
/** Empty reads in a row before an overdue interval is closed. The pdc may be about to store. */
const EMPTY_READS_TO_CLOSE = 10;
/** A longer stretch without data is jumped, and gets no intervals. */
const LONGEST_GAP_MS = 3_600_000;

/** Of the samples that are held, and of those yet to be marked late. */
const MAX_WAITING = 10_000;

export interface RunPorts {
  samples: SampleRepository;
  checkpoints: CheckpointService;
  outbox: ReportOutbox;
  clock: Clock;
  onReport(): void;
  onLateSample(): void;
}

/** One feeder's detection. MQTT is the fast way for samples; Postgres fills in what it misses. */
export class FeederRun {
  private readonly intervalMs: number;
  /** Events that began before this were found under earlier settings, and are stored already. */
  private readonly newEventsFromMs: number;
  /** The clock less steady time, at the start. */
  private readonly clockOriginMs: number;
  private detector: FeederDetector;
  private frames: FrameAssembler;
  private unsaved: Checkpoint | null = null;
  private readonly held: ZoneSample[] = [];
  private readonly late: ZoneSample[] = [];
  private behind = true;
  private heardAtMs = -Infinity;
  private emptyReads = 0;
  /** Frames in a row in which no zone had a power. */
  private emptyFrames = 0;

  constructor(
    private readonly feeder: FeederConfig,
    private readonly timing: FrameTiming,
    checkpoint: Checkpoint,
    private readonly ports: RunPorts,
  ) {
    this.intervalMs = toMs(feeder.detection.intervalSeconds);
    this.newEventsFromMs = checkpoint.state ? -Infinity : checkpoint.timeMs;
    this.clockOriginMs = ports.clock.now() - ports.clock.steadyMs();
    this.detector = new FeederDetector(feeder, checkpoint.state);
    this.frames = this.assemblerFrom(checkpoint.timeMs);
  }

  /** A sample from MQTT. One that leaves a hole is held until the record has been read. */
  offer(sample: ZoneSample): void {
    this.heardAtMs = performance.now();
    this.emptyReads = 0;
    const near = sample.timeMs < this.frames.nextMs + READ_PERIODS * this.timing.periodMs;
    if (near && this.held.length === 0 && this.frames.follows(sample)) return this.take(sample);
    this.behind = true;
    // Keep it: a read that is under way may miss it, and then pass its frame.
    if (near && this.held.length < MAX_WAITING) this.held.push(sample);
  }

  /** Detects as far as the samples go. True when the record holds more to do at once. */
  async advance(): Promise<boolean> {
    if (this.ports.outbox.full) return false;
    const more =
      (this.behind || performance.now() - this.heardAtMs > POLL_AFTER_MS) &&
      (await this.readRecord());
    await this.markLate();
    await this.saveCheckpoint();
    while (!this.ports.outbox.full) {
      const frame = this.frames.next();
      if (!frame) break;
      this.emptyFrames = frame.readings.some(Boolean) ? 0 : this.emptyFrames + 1;
      const report = this.detector.step(frame);
      if (!report) continue;
      this.ports.outbox.put(withEventsFrom(this.newEventsFromMs, report));
      this.ports.onReport();
      if (!report.interval) continue;
      this.unsaved = { timeMs: report.throughMs, state: this.detector.snapshot() };
      await this.saveCheckpoint();
      if (await this.jumpLongGap()) return true;
    }
    return more;
  }

  private assemblerFrom(timeMs: number): FrameAssembler {
    const zones = this.feeder.zones.map(({ id }) => id);
    return new FrameAssembler(zones, this.timing, floorTo(timeMs, this.intervalMs));
  }

  private take(sample: ZoneSample): void {
    if (this.frames.add(sample)) return;
    this.ports.onLateSample();
    if (this.late.length < MAX_WAITING) this.late.push(sample);
  }

  private async readRecord(): Promise<boolean> {
    const fromMs = this.frames.nextMs;
    const periods = READ_PERIODS + Math.ceil(this.timing.maxLagMs / this.timing.periodMs);
    const limit = periods * this.feeder.zones.length;
    this.behind = false;
    const samples = await this.ports.samples.read({ feeder: this.feeder.id, fromMs, limit });
    const lastMs = samples.at(-1)?.timeMs ?? -Infinity;
    const more = samples.length === limit;
    // The limit may have cut through the last period, which is then left for the next read.
    const all = [...samples, ...this.held.splice(0)].sort((a, b) => a.timeMs - b.timeMs);
    for (const sample of all) if (!more || sample.timeMs < lastMs) this.take(sample);
    if (more) this.behind = true;
    if (lastMs > fromMs + this.timing.maxLagMs) this.emptyReads = 0;
    else if (++this.emptyReads >= EMPTY_READS_TO_CLOSE) this.closeOverdueInterval(lastMs);
    return more;
  }

  /** The samples have stopped, and the clock says that their interval ended long ago. */
  private closeOverdueInterval(lastMs: number): void {
    const endMs = ceilTo(Math.max(this.frames.nextMs, lastMs + 1), this.intervalMs);
    // A step of the clock must not close an interval whose samples are still to come.
    const { clock } = this.ports;
    const nowMs = Math.min(clock.now(), this.clockOriginMs + clock.steadyMs());
    if (nowMs > endMs + this.intervalMs) this.frames.abandonUntil(endMs);
  }

  private async markLate(): Promise<void> {
    const count = this.late.length;
    if (count === 0) return;
    await this.ports.samples.markLate(this.late.slice());
    this.late.splice(0, count);
  }

  private async saveCheckpoint(): Promise<void> {
    if (!this.unsaved) return;
    await this.ports.checkpoints.save(this.feeder, this.unsaved, this.ports.outbox.storedThroughMs);
    this.unsaved = null;
  }

  /** Only after an interval with no data at all, by when every event has ended. */
  private async jumpLongGap(): Promise<boolean> {
    const { nextMs } = this.frames;
    if (this.emptyFrames * this.timing.periodMs < this.intervalMs) return false;
    const [next] = await this.ports.samples.read({
      feeder: this.feeder.id,
      fromMs: nextMs,
      limit: 1,
    });
    if (!next || next.timeMs - nextMs <= LONGEST_GAP_MS) return false;
    this.detector = new FeederDetector(this.feeder);
    this.frames = this.assemblerFrom(next.timeMs);
    this.behind = true;
    return true;
  }
}

function withEventsFrom(fromMs: number, report: DetectorReport): DetectorReport {
  const kept = (events: ZoneEvent[]): ZoneEvent[] =>
    events.filter(({ startMs }) => startMs >= fromMs);
  const interval = report.interval && {
    ...report.interval,
    zones: report.interval.zones.map((zone) => ({ ...zone, events: kept(zone.events) })),
  };
  return { ...report, events: kept(report.events), interval };
}
