/** Keeps a slot's number times its step exact in a double, for as long as SOC counts. */
export const MAX_FRAMES_PER_SECOND = 2000;

/** A source's reporting times: `frames` of them in every `spanMs`, numbered from the Unix epoch. */
export class ReportingTimes {
  readonly stepMs: number;

  constructor(
    private readonly frames: number,
    private readonly spanMs: number,
  ) {
    this.stepMs = spanMs / frames;
  }

  static ofDataRate(dataRate: number): ReportingTimes {
    return dataRate > 0
      ? new ReportingTimes(dataRate, 1000)
      : new ReportingTimes(1, -dataRate * 1000);
  }

  /** With a fraction, for a time between two slots. */
  slotAt(timeMs: number): number {
    return (timeMs * this.frames) / this.spanMs;
  }

  timeOf(slot: number): number {
    return (slot * this.spanMs) / this.frames;
  }
}
