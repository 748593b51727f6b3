/// <reference lib="dom" />
// The plot renderer of every report. It runs in the browser: see `../browser-script.ts`.
import type UPlot from 'uplot';
import type { Plot } from '@sunkeel/contracts';

declare const uPlot: typeof UPlot;

export interface Range {
  min: number;
  max: number;
}

export interface Axis {
  label?: string;
  /** A `clock` counts seconds since 1970, and shows them with no change of time zone. */
  scale?: 'linear' | 'log' | 'clock';
  /** Fixed ends, or ends worked out from the lowest and highest value. */
  range?: UPlot.Scale.Range;
}

export interface Line {
  label: string;
  colour: string;
  /** One for each x, where null is a gap. A single number draws a level line. */
  values: (number | null)[] | number;
  width?: number;
  shape?: 'dashed' | 'steps' | 'bars';
}

export interface ReportPlot {
  title: string;
  height: number;
  x: number[];
  xAxis: Axis;
  yAxis: Axis;
  lines: Line[];
  marks?: Plot['marks'];
  /** Plots that have this share a cursor, and leave zooming to it. Others zoom on their own. */
  onZoom?(range: Range): void;
}

/** Appends a figure to `host`, as wide as `host` is. */
export function addPlot(host: HTMLElement, plot: ReportPlot): UPlot {
  const { title, height, x, xAxis, yAxis, lines, marks = [], onZoom } = plot;
  const figure = host.appendChild(document.createElement('figure'));
  figure.appendChild(document.createElement('figcaption')).textContent = title;
  const resize = (): void => chart.setSize({ width: host.clientWidth, height });
  const options: UPlot.Options = {
    width: host.clientWidth,
    height,
    padding: [8, 24, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
    cursor: onZoom && { y: false, drag: { setScale: false }, sync: { key: 'report' } },
    scales: { x: { ...scaleOf(xAxis), auto: !onZoom }, y: scaleOf(yAxis) },
    axes: [
      { ...axisOf(xAxis), size: 26, space: 80 },
      { ...axisOf(yAxis), size: 70, space: 24 },
    ],
    series: [
      { label: xAxis.label ?? 'time', value: (_, value) => valueText(xAxis, value) },
      ...lines.map((line) => seriesOf(line, yAxis)),
    ],
    hooks: {
      draw: [() => drawMarks(chart, marks)],
      setSelect: onZoom ? [() => zoomToSelection(chart, onZoom)] : [],
      destroy: [() => removeEventListener('resize', resize)],
    },
  };
  const columns = lines.map(({ values }) => (Array.isArray(values) ? values : x.map(() => values)));
  const chart: UPlot = new uPlot(options, [x, ...columns], figure);
  addEventListener('resize', resize);
  return chart;
}

export function scaleOf({ scale, range }: Axis): UPlot.Scale {
  return { time: scale === 'clock', distr: scale === 'log' ? 3 : 1, ...(range && { range }) };
}

export function axisOf({ label, scale }: Axis): UPlot.Axis {
  return {
    label,
    stroke: '#475467',
    // A line at every tick of a logarithmic axis would bury the plot.
    grid: { stroke: '#eaecf0', width: 1, show: scale !== 'log' },
    ticks: { show: false },
    values: (_chart, ticks, _axis, _space, step) =>
      ticks.map((tick) => (scale === 'clock' ? clockText(tick, step) : numberText(tick, 8))),
  };
}

export function seriesOf({ label, colour, width = 1.25, shape }: Line, yAxis: Axis): UPlot.Series {
  return {
    label,
    stroke: colour,
    width,
    points: { show: false },
    value: (_, value) => valueText(yAxis, value),
    ...(shape === 'dashed' && { dash: [6, 4] }),
    ...(shape === 'steps' && { paths: uPlot.paths.stepped!({ align: 1 }) }),
    ...(shape === 'bars' && {
      paths: uPlot.paths.bars!({ size: [1, 3, 1] }),
      fill: colour,
      width: 0,
    }),
  };
}

/** The value under the cursor, for the legend. */
export function valueText({ scale }: Axis, value: number | null): string {
  if (typeof value !== 'number') return '--';
  return scale === 'clock' ? clockText(value, 1) : numberText(value, 7);
}

/** The date, the minute or the second, whichever tells apart times that are a step apart. */
export function clockText(seconds: number, stepSeconds: number): string {
  const [date, time] = new Date(seconds * 1000).toISOString().split('T');
  return stepSeconds >= 86_400 ? date : time.slice(0, stepSeconds >= 60 ? 5 : 8);
}

export function numberText(value: number | null, digits: number): string {
  if (value === null) return '';
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

export function zoomToSelection(chart: UPlot, onZoom: (range: Range) => void): void {
  const { left, width } = chart.select;
  if (width < 3) return;
  const [min, max] = [left, left + width].map((pixel) => chart.posToVal(pixel, 'x'));
  chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  // Every plot that shares the cursor gets the selection. Only the dragged one reports it.
  if (chart.root.matches(':hover')) onZoom({ min, max });
}

export function drawMarks(chart: UPlot, marks: Plot['marks']): void {
  const { ctx, bbox } = chart;
  const pixel = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${12 * pixel}px system-ui`;
  ctx.textAlign = 'left';
  ctx.textBaseline = 'top';
  for (const { label, x, toX } of marks) {
    const left = chart.valToPos(x, 'x', true);
    const width = toX === undefined ? pixel : chart.valToPos(toX, 'x', true) - left;
    ctx.fillStyle = toX === undefined ? '#66708580' : '#66708520';
    ctx.fillRect(left, bbox.top, width, bbox.height);
    ctx.fillStyle = '#344054';
    ctx.fillText(label, left + 5 * pixel, bbox.top + 2 * pixel);
  }
  ctx.restore();
}
