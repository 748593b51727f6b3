import type { DataFrame, StreamConfig } from '@sunkeel/c37118';
import {
  floorTo,
  isoTime,
  type LineConfig,
  type PmuConfig,
  type PmuFrameCounts,
  type PmuScreenCounts,
} from '@sunkeel/contracts';
import { findChannels } from './channels.js';
import type { Source } from './decimator.js';
import { ReportingTimes, MAX_FRAMES_PER_SECOND } from './reporting-times.js';
import { LinePower } from './line-power.js';
import type { ArrivalDeadline } from './arrival-deadline.js';
import type { TerminalTap } from './terminal-tap.js';
import { Timeline } from './timeline.js';
import type { LineInput, Placement, ZoneSum } from './zone-sum.js';

const SECOND_MS = 1000;

const PROBLEMS = {
  late: 'frames come after the wait for them has ended',
  repeated: 'timestamps repeat',
  stat: 'STAT marks the data as bad',
  timeQuality: 'the PMU reports a bad clock',
  range: 'values are missing or implausible',
  frequency: 'FREQ is far from nominal; if the phasors are good, give the PMU "frequency: ignore"',
  flatLine: 'values are frozen',
};

interface Line {
  config: LineConfig;
  zone: ZoneSum;
  input: LineInput;
  /** Null while its phasors are not in the stream. */
  reader: LinePower | null;
}

/** One C37.118 stream on its way to the zones: placed in time, measured and screened. */
export class PmuInput implements Source {
  readonly frames: PmuFrameCounts = {
    received: 0,
    late: 0,
    repeated: 0,
    absent: 0,
    offGrid: 0,
    badClock: 0,
    leapSecond: 0,
  };
  readonly screened: PmuScreenCounts = { stat: 0, timeQuality: 0, range: 0, flatLine: 0, spike: 0 };
  /** Running sums, whose differences give completeness and latency. */
  readonly sums = { expected: 0, arrived: 0, timed: 0, latencyMs: 0 };
  lastGoodMs: number | null = null;
  /** In listening time. */
  usedAtMs = -Infinity;
  private heardAtMs = -Infinity;
  private readonly lines: Line[] = [];
  private readonly taps: TerminalTap[] = [];
  private readonly inOrder: boolean;
  private timeline: Timeline | null = null;
  private layoutProblem: string | null = null;
  private refusal: keyof typeof PROBLEMS | 'badClock' | null = null;
  private lastStampMs = 0;

  constructor(
    readonly pmu: PmuConfig,
    private readonly flatSeconds: number,
    private readonly deadline: ArrivalDeadline,
  ) {
    this.inOrder = pmu.transport === 'tcp';
  }

  get times(): ReportingTimes | null {
    return this.timeline?.times ?? null;
  }

  /** @deprecated Use `times`. */
  get grid(): ReportingTimes | null {
    return this.times;
  }

  get holdMs(): number {
    return this.times?.stepMs ?? 0;
  }

  /** Over TCP a later frame shows that an earlier one will not come. Datagrams overtake. */
  get settledMs(): number {
    return (this.timeline?.reachedMs ?? -Infinity) - (this.inOrder ? 0 : this.deadline.waitMs);
  }

  get expiredMs(): number {
    return this.deadline.expiredMs(this.heardAtMs);
  }

  /** The wall time until a frame is due that ends a sample or a second. Nothing needs one sooner. */
  get slackMs(): number {
    const { clock } = this.deadline;
    if (this.refusal !== null) return 0;
    const reachedMs = this.timeline?.reachedMs ?? -Infinity;
    let endMs = floorTo(reachedMs, SECOND_MS) + SECOND_MS;
    for (const { zone } of this.lines) endMs = Math.min(endMs, zone.closesAtMs);
    // By whichever clock is ahead, the PMU's or ours.
    return Math.max(0, endMs - this.holdMs - Math.max(this.lastStampMs, clock.now())) / clock.speed;
  }

  /** Why the last frame, or a part of it, was not used. */
  get problem(): string | null {
    if (this.layoutProblem !== null || this.refusal === null) return this.layoutProblem;
    if (this.refusal !== 'badClock') return PROBLEMS[this.refusal];
    const ours = isoTime(this.deadline.clock.now());
    return `a frame is stamped ${isoTime(this.lastStampMs)}, and the time here is ${ours}`;
  }

  addLine(config: LineConfig, zone: ZoneSum): void {
    // Every line gets every frame, so the first line's counts are the stream's.
    const first = this.lines.length === 0;
    const input = zone.addLine(this, (expected, arrived, spikes) => {
      this.screened.spike += spikes;
      if (!first) return;
      this.sums.expected += expected;
      this.sums.arrived += arrived;
      this.frames.absent += expected - arrived;
    });
    this.lines.push({ config, zone, input, reader: null });
  }

  addTap(tap: TerminalTap): void {
    this.taps.push(tap);
  }

  /** Finds the channels again by name. Call it before the first frame of each new layout. */
  configure(config: StreamConfig): void {
    const { dataRate } = config;
    if (dataRate === 0 || dataRate > MAX_FRAMES_PER_SECOND) {
      this.layoutProblem = `its DATA_RATE is ${dataRate}; the limit is 1 to ${MAX_FRAMES_PER_SECOND} frames a second, or slower`;
      this.timeline = null;
      return;
    }
    const times = ReportingTimes.ofDataRate(dataRate);
    if (times.stepMs !== this.times?.stepMs) {
      this.timeline = new Timeline(times, this.deadline, this.frames);
    }
    const settings = { requireSync: this.pmu.requireSync, flatSeconds: this.flatSeconds };
    this.layoutProblem = null;
    for (const line of this.lines) {
      const found = findChannels(config, line.config);
      if (typeof found === 'string') this.layoutProblem ??= found;
      line.reader =
        typeof found === 'string' ? null : new LinePower(config, line.config, found, settings);
    }
    for (const tap of this.taps) {
      const problem = tap.configure(config);
      this.layoutProblem ??= problem;
    }
  }

  /** A frame that was `leftUnread` for a while says nothing of the network's delay. */
  take(frame: DataFrame, leftUnread = false): void {
    const { timeline, deadline, frames, sums } = this;
    frames.received++;
    if (timeline === null) return;
    const nowMs = deadline.clock.now();
    const slot = timeline.place(frame, nowMs);
    this.lastStampMs = frame.timeMs;
    this.refusal = null;
    if (typeof slot === 'string') {
      frames[slot]++;
      if (slot !== 'leapSecond') this.refusal = slot;
      return;
    }
    this.heardAtMs = deadline.listenedMs;
    if (!leftUnread) {
      sums.timed++;
      sums.latencyMs += (nowMs - this.lastStampMs) / deadline.clock.speed;
    }

    this.correctFrequency(frame);
    let outcome: Placement = 'taken';
    for (const line of this.lines) {
      const placement = this.feed(line, frame, timeline.times, slot);
      if (placement !== 'taken') outcome = placement;
    }
    for (const tap of this.taps) {
      const taken = tap.take(frame, slot);
      // Where the stream bounds a zone, its health is that of the lines.
      if (taken && this.lines.length === 0) this.markUsed();
    }
    // Only now, since a zone may have several lines in this stream.
    for (const { zone } of this.lines) zone.advance(nowMs);
    if (outcome !== 'taken') {
      frames[outcome]++;
      this.refusal = outcome;
    }
  }

  private correctFrequency(frame: DataFrame): void {
    const { frequency = 'absolute' } = this.pmu;
    if (frequency === 'absolute') return;
    for (const [n, { nominalHz, format }] of frame.config.stations.entries()) {
      if (frequency === 'ignore') frame.setFrequencyHz(n, NaN);
      else if (format.floatFrequency) frame.setFrequencyHz(n, nominalHz + frame.frequencyHz(n));
    }
  }

  private feed(
    { reader, input }: Line,
    frame: DataFrame,
    times: ReportingTimes,
    slot: number,
  ): Placement {
    if (reader === null) return input(times, slot, NaN, NaN);
    const screening = reader.measure(frame);
    if (screening !== 'good') {
      this.screened[screening === 'frequency' ? 'range' : screening]++;
      this.refusal = screening;
      return input(times, slot, NaN, NaN);
    }
    const placement = input(times, slot, reader.pKw, reader.qKvar);
    if (placement === 'taken') this.markUsed();
    return placement;
  }

  private markUsed(): void {
    this.lastGoodMs = this.lastStampMs;
    this.usedAtMs = this.heardAtMs;
  }
}
