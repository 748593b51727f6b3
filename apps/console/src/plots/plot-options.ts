import uPlot from 'uplot';
import type { Calendar } from '../time/calendar.js';
import { formatNumber, formatSignificant } from '../parts/format.js';

const AXIS_WIDTH = 58;
const LABEL_PIXELS = 12;
const HEADROOM = 1.08;
const LIMIT_ROOM = 1.3;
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
  /** One or two values, the lower first. They are drawn as lines, and alone label the value axis. */
  limits?: number[];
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

/** Holds 0, the values and the limits with some room. A limit of 0 kW must not lie on the edge. */
function rangeAround(limits: number[], min: number | null, max: number | null): [number, number] {
  const held = [0, min ?? 0, max ?? 0, ...limits.map((limit) => LIMIT_ROOM * limit)];
  const [low, high] = [Math.min(...held), Math.max(...held)];
  const room = (HEADROOM - 1) * (high - low) || 1;
  return [low - room, high + room];
}

export function optionsOf(
  { lines, height, timeAxis = true, leastMax, limits }: PlotStyle,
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
  // Where a large ramp squeezes the two together, one label stands for both.
  const limitLabels: uPlot.Axis.Values = (plot, values) => {
    const texts = values.map((value) => formatSignificant(value, 3, lines[0].unit));
    const [low, high] = values;
    if (values.length < 2 || plot.valToPos(low, 'y') - plot.valToPos(high, 'y') > LABEL_PIXELS)
      return texts;
    return [
      '',
      low === -high ? `±${texts[1]}` : `${formatSignificant(low, 3)}/${formatSignificant(high, 3)}`,
    ];
  };
  const hasPercentage = lines.some((line) => line.percentage);
  const valueAxis = { ...axis, size: AXIS_WIDTH, space: 22 };
  return {
    height,
    padding: [8, hasPercentage ? 0 : AXIS_WIDTH - 10, 0, 0],
    legend: { show: false },
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), calendar.zone),
    scales: {
      y: {
        range: (_, min, max) => {
          if (limits !== undefined) return rangeAround(limits, min, max);
          return leastMax === undefined
            ? uPlot.rangeNum(min ?? 0, max ?? 1, 0.1, true)
            : [HEADROOM * Math.min(0, min), HEADROOM * Math.max(leastMax, max)];
        },
      },
      percentage: { range: [0, 100] },
    },
    axes: [
      { ...axis, size: timeAxis ? 24 : 8, space: 70, values: timeLabels },
      limits === undefined
        ? { ...valueAxis, values: labels(lines[0].unit) }
        : { ...valueAxis, splits: limits, values: limitLabels },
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

export function drawLimits(plot: uPlot, limits: number[] = []): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.strokeStyle = colourOf('bad');
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash([4 * uPlot.pxRatio, 3 * uPlot.pxRatio]);
  ctx.beginPath();
  for (const value of limits) {
    const y = plot.valToPos(value, 'y', true);
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
  }
  ctx.stroke();
  ctx.restore();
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
