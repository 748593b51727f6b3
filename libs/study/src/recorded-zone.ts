import { InputError, isoTime } from '@sunkeel/contracts';
import type { ZoneReading } from '@sunkeel/detection';

export interface RecordedRow {
  timeMs: number;
  pKw: number | null;
  qKvar: number | null;
  batteryKw: number | null;
  pvKw: number | null;
  line: number;
}

const VALUES = ['pKw', 'qKvar', 'batteryKw', 'pvKw'] as const;
/** Rows within this share of the sample period are samples with jitter, not a faster stream. */
export const JITTER_SHARE = 0.1;

/** One zone's rows of a file, put in order and read out one sample at a time. */
export class RecordedZone {
  readonly repeats: number;
  /** The median time between rows; null for a single row. */
  readonly stepMs: number | null;
  private readonly rows: RecordedRow[] = [];
  private next = 0;

  constructor(
    readonly name: string,
    rows: readonly RecordedRow[],
  ) {
    for (const row of rows.toSorted((a, b) => a.timeMs - b.timeMs)) {
      const last = this.rows.at(-1);
      if (last?.timeMs !== row.timeMs) this.rows.push(row);
      else if (VALUES.some((key) => last[key] !== row[key])) {
        throw new InputError(
          `Lines ${last.line} and ${row.line} give one zone different values for ` +
            `${isoTime(row.timeMs)}. Remove one, or give the times more digits.`,
        );
      }
    }
    this.repeats = rows.length - this.rows.length;
    const steps = Float64Array.from(
      this.rows.slice(1),
      (row, k) => row.timeMs - this.rows[k].timeMs,
    );
    this.stepMs = steps.sort()[(steps.length - 1) >> 1] ?? null;
  }

  /** The start of the next sample that has a row; Infinity after the last. */
  nextSampleMs(periodMs: number): number {
    if (this.next === this.rows.length) return Infinity;
    const { timeMs } = this.rows[this.next];
    if ((this.stepMs ?? 0) < (1 - JITTER_SHARE) * periodMs) {
      return Math.floor(timeMs / periodMs) * periodMs;
    }
    // Counting periods from the first row keeps jitter from putting two rows in one sample.
    const firstMs = this.rows[0].timeMs;
    const first = Math.floor(firstMs / periodMs + JITTER_SHARE);
    return (first + Math.round((timeMs - firstMs) / periodMs)) * periodMs;
  }

  /** The mean of the rows of a sample. Ask for samples in order. */
  take(timeMs: number, periodMs: number): ZoneReading | null {
    const from = this.next;
    while (this.nextSampleMs(periodMs) <= timeMs) this.next++;
    const rows = this.rows.slice(from, this.next);
    const [pKw, qKvar, batteryKw, pvKw] = VALUES.map((key) => meanOf(rows, key));
    return pKw === null || qKvar === null ? null : { pKw, qKvar, batteryKw, pvKw };
  }
}

function meanOf(rows: RecordedRow[], key: (typeof VALUES)[number]): number | null {
  let sum = 0;
  let count = 0;
  for (const { [key]: value } of rows) {
    if (value === null) continue;
    sum += value;
    count++;
  }
  return count === 0 ? null : sum / count;
}
