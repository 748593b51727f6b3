import { ceilTo, type FeederConfig, floorTo, toMs, type ZoneSample } from '@sunkeel/contracts';
import { FeederDetector, type TakenFrame } from '@sunkeel/detection';
import type { Clock } from '@sunkeel/platform';
import type { SampleStore } from '@sunkeel/record';
import type { Checkpoint, Checkpoints } from './checkpoints.js';
import { FrameAssembler, type Grid } from './frame-assembler.js';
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
  samples: SampleStore;
  checkpoints: Checkpoints;
  outbox: ReportOutbox;
  clock: Clock;
  /** Resolves when it is this feeder's turn to analyse an interval that is in no hurry. */
  turnToClose(): Promise<void>;
  onReport(): void;
  onLateSample(): void;
}

/** One feeder's detection. MQTT is the fast way for samples; Postgres fills in what it misses. */
export class FeederRun {
  private readonly intervalMs: number;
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
    private readonly grid: Grid,
    checkpoint: Checkpoint,
    private readonly ports: RunPorts,
  ) {
    this.intervalMs = toMs(feeder.detection.intervalSeconds);
    this.detector = new FeederDetector(feeder, checkpoint.state);
    this.frames = this.assemblerFrom(checkpoint.timeMs);
  }

  /** A sample from MQTT. One that leaves a hole is held until the record has been read. */
  offer(sample: ZoneSample): void {
    this.heardAtMs = performance.now();
    this.emptyReads = 0;
    const near = sample.timeMs < this.frames.nextMs + READ_PERIODS * this.grid.periodMs;
    if (near && this.held.length === 0 && this.frames.follows(sample)) return this.take(sample);
    this.behind = true;
    // It may have been stored just after a read began, and its frame may be gone by the next.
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
      const taken = this.detector.take(frame);
      if (this.mayCloseLater(taken)) await this.ports.turnToClose();
      const report = this.detector.report(taken);
      if (!report) continue;
      this.ports.outbox.put(report);
      this.ports.onReport();
      if (!report.interval) continue;
      this.unsaved = { timeMs: report.throughMs, state: this.detector.snapshot() };
      await this.saveCheckpoint();
      if (await this.jumpLongGap()) return true;
    }
    return more;
  }

  /** Not when a command waits for the report, and not while detection catches up or runs fast. */
  private mayCloseLater({ timeMs, events, endsInterval }: TakenFrame): boolean {
    const { clock } = this.ports;
    return (
      endsInterval &&
      this.feeder.policy === 'adaptive' &&
      !events.some(({ detectedAtMs }) => detectedAtMs > timeMs) &&
      clock.speed === 1 &&
      clock.now() - timeMs < this.grid.periodMs + this.grid.maxLagMs
    );
  }

  private assemblerFrom(timeMs: number): FrameAssembler {
    const zones = this.feeder.zones.map(({ id }) => id);
    return new FrameAssembler(zones, this.grid, floorTo(timeMs, this.intervalMs));
  }

  private take(sample: ZoneSample): void {
    if (this.frames.add(sample)) return;
    this.ports.onLateSample();
    if (this.late.length < MAX_WAITING) this.late.push(sample);
  }

  private async readRecord(): Promise<boolean> {
    const fromMs = this.frames.nextMs;
    const periods = READ_PERIODS + Math.ceil(this.grid.maxLagMs / this.grid.periodMs);
    const limit = periods * this.feeder.zones.length;
    this.behind = false;
    const samples = await this.ports.samples.read({ feeder: this.feeder.id, fromMs, limit });
    const lastMs = samples.at(-1)?.timeMs ?? -Infinity;
    const more = samples.length === limit;
    // The limit may have cut through the last period, which is then left for the next read.
    const all = [...samples, ...this.held.splice(0)].sort((a, b) => a.timeMs - b.timeMs);
    for (const sample of all) if (!more || sample.timeMs < lastMs) this.take(sample);
    if (more) this.behind = true;
    if (lastMs > fromMs + this.grid.maxLagMs) this.emptyReads = 0;
    else if (++this.emptyReads >= EMPTY_READS_TO_CLOSE) this.closeOverdueInterval(lastMs);
    return more;
  }

  /** The samples have stopped, and the clock says that their interval ended long ago. */
  private closeOverdueInterval(lastMs: number): void {
    const endMs = ceilTo(Math.max(this.frames.nextMs, lastMs + 1), this.intervalMs);
    if (this.ports.clock.now() > endMs + this.intervalMs) this.frames.abandonUntil(endMs);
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
    if (this.emptyFrames * this.grid.periodMs < this.intervalMs) return false;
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
