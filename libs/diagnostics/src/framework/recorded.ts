import { type Finding, floorTo, type MethodName } from '@sunkeel/contracts';
import { median } from '@sunkeel/signal';
import { methodOf } from '../methods.js';
import { EvenBuffer } from './even-buffer.js';
import { type ChannelInfo, LONGEST_MARKED_SECONDS, type Signal } from './method.js';
import { advance, type Cursor, finish, type Progress, type Run } from './stepping.js';

/** Stamps are given to the microsecond. */
const SAME_TIME_SECONDS = 1e-6;
/** A channel whose rows come at less than this share of the recording's rate has its own. */
const OWN_RATE_SHARE = 0.9;

/** Rows in time order, with one array of values for each channel. */
interface Rows {
  seconds: Float64Array;
  values: Float64Array[];
}

export interface Analysis {
  method: MethodName;
  settings: object;
  channels: readonly ChannelInfo[];
  rateHz: number;
  /** For unevenly spaced rows: the longest that a value holds. */
  holdSeconds?: number;
  fromSeconds?: number;
  /** Included. */
  toSeconds?: number;
}

/** Steps a method through a recording, holding one lookback at a time.  */
export async function analyzeRecording(
  analysis: Analysis,
  batches: AsyncIterable<Rows> | Iterable<Rows>,
): Promise<Finding[]> {
  const { fromSeconds = -Infinity, toSeconds = Infinity } = analysis;
  let pass: Pass | undefined;
  for await (const rows of batches) {
    for (const [row, seconds] of rows.seconds.entries()) {
      if (seconds < fromSeconds - SAME_TIME_SECONDS) continue;
      if (seconds > toSeconds + SAME_TIME_SECONDS) return pass?.end() ?? [];
      pass ??= new Pass(analysis, rows, seconds);
      pass.add(rows, row);
    }
  }
  return pass?.end() ?? [];
}

class Pass {
  private readonly run: Run;
  private readonly buffers: EvenBuffer[];
  private readonly findings = new Map<string, Finding>();
  private readonly strideSeconds: number;
  private readonly keptSeconds: number;
  private cursor: Cursor;
  private lastSeconds: number;

  constructor(
    private readonly analysis: Analysis,
    first: Rows,
    private readonly firstSeconds: number,
  ) {
    const { channels, settings, rateHz, holdSeconds = 0 } = analysis;
    const method = methodOf(analysis.method);
    this.buffers = channels.map((channel, n) => {
      const own = holdSeconds > 0 ? rateHz : rateOf(first.seconds, first.values[n], rateHz);
      return new EvenBuffer(channel, own, firstSeconds, holdSeconds);
    });
    const signalsIn = (from: number, to: number): Signal[] =>
      this.buffers.map((buffer) => buffer.between(from, to));
    this.run = { method, settings, signalsIn };
    const { strideSeconds, lookbackSeconds } = method.pace(settings);
    this.strideSeconds = strideSeconds;
    this.keptSeconds = Math.max(lookbackSeconds, LONGEST_MARKED_SECONDS);
    this.cursor = { throughSeconds: floorTo(firstSeconds, strideSeconds), idle: true, state: null };
    this.lastSeconds = firstSeconds;
  }

  add(rows: Rows, row: number): void {
    const seconds = rows.seconds[row];
    // A little late, so that a row whose stamp is early or late is in its step.
    const due = seconds - 1 / this.analysis.rateHz;
    if (due >= this.cursor.throughSeconds + this.strideSeconds) {
      const silentBy = this.lastSeconds + this.keptSeconds + 2 * this.strideSeconds;
      this.take(advance(this.run, this.cursor, Math.min(due, silentBy)));
      this.cursor.throughSeconds = floorTo(due, this.strideSeconds);
      for (const buffer of this.buffers)
        buffer.dropBefore(this.cursor.throughSeconds - this.keptSeconds);
    }
    for (let n = 0; n < this.buffers.length; n++) this.buffers[n].add(seconds, rows.values[n][row]);
    this.lastSeconds = seconds;
  }

  end(): Finding[] {
    const { run, firstSeconds, lastSeconds } = this;
    const { fromSeconds, toSeconds, rateHz } = this.analysis;
    const endSeconds = lastSeconds + 1 / rateHz;
    const isMarked = fromSeconds !== undefined || toSeconds !== undefined;
    if (isMarked && lastSeconds - firstSeconds <= LONGEST_MARKED_SECONDS) {
      const findings = run.method.marked?.(run.signalsIn(firstSeconds, endSeconds), run.settings);
      if (findings?.length) return findings;
    }
    this.take(finish(run, this.cursor, endSeconds));
    return [...this.findings.values()].sort(
      run.method.order ?? ((a, b) => a.startSeconds - b.startSeconds),
    );
  }

  private take({ cursor, told }: Progress): void {
    this.cursor = cursor;
    for (const { finding } of told) {
      const evidence = finding.evidence ?? this.findings.get(finding.key)?.evidence;
      this.findings.set(finding.key, { ...finding, evidence });
    }
  }
}

/** The recording's rate, unless this channel's device is a slower one. */
function rateOf(seconds: Float64Array, values: Float64Array, rateHz: number): number {
  const times = seconds.filter((_, n) => !Number.isNaN(values[n]));
  const steps = times.subarray(1).map((time, n) => time - times[n]);
  const usual = median(steps);
  const regular = steps.filter((step) => step < 1.5 * usual);
  const own = regular.length / regular.reduce((sum, step) => sum + step, 0);
  if (!(own < OWN_RATE_SHARE * rateHz)) return rateHz;
  return Math.abs(own / Math.round(own) - 1) < 0.01 ? Math.round(own) : own;
}
