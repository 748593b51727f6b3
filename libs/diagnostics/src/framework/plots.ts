import { MAX_PLOT_POINTS, type Plot } from '@sunkeel/contracts';
import type { Signal } from './method.js';

/** What a 32-bit float holds. */
const PLOT_DIGITS = 8;

export interface Line {
  label: string;
  role: Plot['series'][number]['role'];
  y: ArrayLike<number>;
}

export interface PlotSpec extends Pick<Plot, 'title' | 'xAxis' | 'yAxis'> {
  xOf(index: number): number;
  /** All of one length. */
  lines: Line[];
  marks?: Plot['marks'];
  thresholds?: Plot['thresholds'];
}

export function rounded(value: number, digits = 4): number {
  return Number(value.toPrecision(digits));
}

/** As in "12.3 kW". */
export function amount(value: number, unit: string | null): string {
  return `${rounded(value, 3)}${unit ? ` ${unit}` : ''}`;
}

export function axis(
  label: string,
  unit: string | null,
  scale: 'linear' | 'log' = 'linear',
): Plot['xAxis'] {
  return { label, unit, scale };
}

/** A plot of bounded size. Thinning keeps the peaks and troughs of the first line. */
export function plotOf({ xOf, lines, marks = [], thresholds = [], ...labels }: PlotSpec): Plot {
  const kept = extremes(lines[0].y);
  const drawable = (y: number): boolean =>
    Number.isFinite(y) && (labels.yAxis.scale !== 'log' || y > 0);
  return {
    ...labels,
    x: kept.map((n) => rounded(xOf(n), PLOT_DIGITS)),
    series: lines.map(({ label, role, y }) => ({
      label,
      role,
      y: kept.map((n) => (drawable(y[n]) ? rounded(y[n], PLOT_DIGITS) : null)),
    })),
    marks,
    thresholds,
  };
}

/** The signal against seconds from the finding's start. */
export function snippetOf(
  signal: Signal,
  startSeconds: number,
  more: Partial<PlotSpec> = {},
): Plot {
  const { name, unit, rateHz, values } = signal;
  return plotOf({
    title: name,
    xAxis: axis('Time from the start', 's'),
    yAxis: axis(name, unit),
    xOf: (n) => signal.startSeconds - startSeconds + n / rateHz,
    ...more,
    lines: [{ label: name, role: 'measured', y: values }, ...(more.lines ?? [])],
  });
}

function extremes(y: ArrayLike<number>): number[] {
  if (y.length <= MAX_PLOT_POINTS) return Array.from(y, (_, n) => n);
  const width = Math.ceil((2 * y.length) / MAX_PLOT_POINTS);
  const kept: number[] = [];
  for (let from = 0; from < y.length; from += width) {
    let [low, high] = [from, from];
    for (let n = from; n < Math.min(y.length, from + width); n++) {
      if (y[n] < y[low] || Number.isNaN(y[low])) low = n;
      if (y[n] > y[high] || Number.isNaN(y[high])) high = n;
    }
    kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return kept;
}
