import uPlot from 'uplot';
import type { Calendar } from '../time/calendar.js';
import { formatNumber } from '../parts/format.js';

const AXIS_WIDTH = 58;
const HEADROOM = 1.08;
const DAY_SECONDS = 86_400;
export const FONT = '11px system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

export interface Line {
  label: string;
  /** The name of a colour of the theme. */
  colour: string;
  values: (number | null | undefined)[];
  unit: string;
  digits?: number;
  width?: number;
  filled?: boolean;
  stepped?: boolean;
  /** On the right-hand axis, from 0 to 100. */
  percentage?: boolean;
}

export interface Shade {
  fromMs: number;
  toMs: number;
  colour: string;
  address?: string;
}

export interface PlotStyle {
  lines: Line[];
  height: number;
  timeAxis?: boolean;
  /** The value axis then runs from 0 to at least this. */
  leastMax?: number;
}

export function colourOf(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function plainAxis(): uPlot.Axis {
  return {
    stroke: colourOf('muted'),
    font: FONT,
    gap: 6,
    ticks: { show: false },
    grid: { stroke: colourOf('grid'), width: 1 },
  };
}

export function optionsOf(
  { lines, height, timeAxis = true, leastMax }: PlotStyle,
  calendar: Calendar,
): Omit<uPlot.Options, 'width'> {
  const axis = plainAxis();
  const labels =
    (unit: string): uPlot.Axis.Values =>
    (_plot, splits, _axis, _space, step) =>
      splits.map((value) => formatNumber(value, Number.isInteger(step) ? 0 : 2, unit));
  const timeLabels: uPlot.Axis.Values = (_plot, splits, _axis, _space, step) =>
    splits.map((seconds) => {
      const { date, time } = calendar.read(seconds * 1000);
      if (!timeAxis) return '';
      if (step >= DAY_SECONDS || (step >= 3600 && time === '00:00:00')) return date.slice(5);
      return step < 60 ? time : time.slice(0, 5);
    });
  const hasPercentage = lines.some((line) => line.percentage);
  const valueAxis = { ...axis, size: AXIS_WIDTH, space: 22 };
  return {
    height,
    padding: [8, hasPercentage ? 0 : AXIS_WIDTH - 10, 0, 0],
    legend: { show: false },
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), calendar.zone),
    scales: {
      y: {
        range: (_, min, max) =>
          leastMax === undefined
            ? uPlot.rangeNum(min ?? 0, max ?? 1, 0.1, true)
            : [Math.min(0, min), HEADROOM * Math.max(leastMax, max)],
      },
      percentage: { range: [0, 100] },
    },
    axes: [
      { ...axis, size: timeAxis ? 24 : 8, space: 70, values: timeLabels },
      { ...valueAxis, values: labels(lines[0].unit) },
      {
        ...valueAxis,
        show: hasPercentage,
        scale: 'percentage',
        side: 1,
        size: AXIS_WIDTH - 10,
        splits: [0, 100],
        grid: { show: false },
        values: (_, splits) => splits.map((value) => formatNumber(value, 0, '%')),
      },
    ],
    series: [
      {},
      ...lines.map((line) => ({
        scale: line.percentage ? 'percentage' : 'y',
        stroke: colourOf(line.colour),
        fill: line.filled ? `${colourOf(line.colour)}12` : undefined,
        width: line.width ?? 1.5,
        paths: line.stepped ? uPlot.paths.stepped!({ align: 1 }) : undefined,
        points: { show: false },
      })),
    ],
  };
}

/** Spans that overlap are filled once, so a crowd of events is no darker than one. */
export function drawShades(plot: uPlot, shades: readonly Shade[]): void {
  const { left, top, width, height } = plot.bbox;
  const at = (timeMs: number): number =>
    Math.max(left, Math.min(left + width, plot.valToPos(timeMs / 1000, 'x', true)));
  plot.ctx.save();
  for (const colour of new Set(shades.map((shade) => shade.colour))) {
    const path = new Path2D();
    for (const { fromMs, toMs } of shades.filter((shade) => shade.colour === colour)) {
      const [from, to] = [at(fromMs), at(toMs)];
      if (to > left && from < left + width) path.rect(from, top, Math.max(2, to - from), height);
    }
    plot.ctx.fillStyle = colourOf(colour);
    plot.ctx.fill(path);
  }
  plot.ctx.restore();
}
