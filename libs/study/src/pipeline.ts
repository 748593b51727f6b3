import type { FeederPolicy, IntervalFeatures, ZoneEvent } from '@sunkeel/contracts';
import {
  type ControlState,
  decide,
  type Decision,
  initialControlState,
  windowsOf,
} from '@sunkeel/control';
import { estimate, FeederDetector, type FeederFrame } from '@sunkeel/detection';

export interface TimedDecision extends Decision {
  timeMs: number;
}

export interface DecidedInterval extends Omit<IntervalFeatures, 'traces'> {
  /** Each zone's window once the interval has been decided. */
  windows: Record<string, number>;
}

/** The detector, estimator and controller in one call, keeping what the live services would store. */
export class Pipeline {
  readonly intervals: DecidedInterval[] = [];
  readonly decisions: TimedDecision[] = [];
  private readonly latest = new Map<string, ZoneEvent>();
  private detector: FeederDetector;
  private state: ControlState;

  constructor(private readonly feeder: FeederPolicy) {
    this.detector = new FeederDetector(feeder);
    this.state = initialControlState(feeder);
  }

  /** Each event as last told of, in the order of their peaks. */
  get events(): ZoneEvent[] {
    return [...this.latest.values()].sort((a, b) => a.peakMs - b.peakMs);
  }

  /** Call it between intervals. The next frame may then start any later one. */
  skip(): void {
    this.detector = new FeederDetector(this.feeder, this.detector.snapshot());
  }

  step(frame: FeederFrame): void {
    const report = this.detector.step(frame);
    if (report === null) return;
    const found = estimate(this.feeder, report);
    for (const event of found.events) this.latest.set(`${event.zone} ${event.keyMs}`, event);

    const { state, decisions } = decide(this.feeder, this.state, found);
    this.state = state;
    for (const decision of decisions) this.decisions.push({ ...decision, timeMs: found.throughMs });
    if (found.interval !== null) {
      const { startMs, endMs, zones, similarity } = found.interval;
      const windows = windowsOf(this.feeder, state);
      this.intervals.push({ startMs, endMs, zones, similarity, windows });
    }
  }
}
