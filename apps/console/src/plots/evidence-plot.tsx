import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import uPlot from 'uplot';
import type { Plot } from '@sunkeel/contracts';
import { formatSignificant } from '../parts/format.js';
import { useStore } from '../state/store.js';
import { theme } from '../state/theme.js';
import { colourOf, FONT, plainAxis } from './plot-options.js';

const HEIGHT = 250;
const LABEL_PIXELS = 14;
const COLOURS = {
  measured: ['accent', 'charge', 'window', 'sun', 'muted'],
  model: ['sun', 'window', 'charge'],
  threshold: ['bad', 'muted'],
};

type Line = Plot['series'][number] & { colour: string };

function linesOf({ x, series, thresholds }: Plot): Line[] {
  const levels = thresholds.map(({ label, y }) => ({
    label,
    role: 'threshold' as const,
    y: x.map(() => y),
  }));
  return [...series, ...levels].map((line, n, all) => {
    const colours = COLOURS[line.role];
    const earlier = all.slice(0, n).filter(({ role }) => role === line.role).length;
    return { ...line, colour: colours[earlier % colours.length] };
  });
}

/** A plot of a finding's evidence, of any method. It keeps its zoom until `plot` changes. */
export function EvidencePlot({ plot }: { plot: Plot }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const [index, setIndex] = useState<number | null>(null);
  const themeName = useStore(theme);
  const lines = useMemo(() => linesOf(plot), [plot]);
  useEffect(() => {
    const chart = draw(host.current!, plot, lines, setIndex);
    const resizes = new ResizeObserver(([{ contentRect }]) =>
      chart.setSize({ width: contentRect.width, height: HEIGHT }),
    );
    resizes.observe(host.current!);
    return () => {
      resizes.disconnect();
      chart.destroy();
    };
  }, [plot, lines, themeName]);
  return (
    <figure className="plot evidence">
      <figcaption>
        {lines.map(({ label, colour, y }, n) => (
          <span key={n}>
            <i style={{ background: `var(--${colour})` }} />
            {label}
            {index !== null && <b>{formatSignificant(y[index], 6, plot.yAxis.unit ?? '')}</b>}
          </span>
        ))}
        <span className="when">
          {index !== null && formatSignificant(plot.x[index], 5, plot.xAxis.unit ?? '')}
        </span>
      </figcaption>
      <div ref={host} role="img" aria-label={plot.title} style={{ height: HEIGHT }} />
    </figure>
  );
}

function axisOf({ label, unit, scale }: Plot['xAxis'], size: number): uPlot.Axis {
  const axis = plainAxis();
  return {
    ...axis,
    size,
    label: unit ? `${label} (${unit})` : label,
    labelFont: FONT,
    labelSize: 18,
    values: (_, ticks) => ticks.map((tick) => (tick === null ? '' : formatSignificant(tick, 8))),
    // A line at every tick of a logarithmic axis would bury the plot.
    ...(scale === 'log' && {
      grid: {
        ...axis.grid,
        filter: (_, ticks) => ticks.map((tick) => (isDecade(tick) ? tick : null)),
      },
    }),
  };
}

function isDecade(value: number): boolean {
  return Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-6;
}

function draw(
  host: HTMLElement,
  { x, xAxis, yAxis, marks }: Plot,
  lines: Line[],
  onCursor: (index: number | null) => void,
): uPlot {
  const scaleOf = ({ scale }: Plot['xAxis']): uPlot.Scale => ({
    time: false,
    distr: scale === 'log' ? 3 : 1,
  });
  const drawable = (value: number | null): number | null =>
    yAxis.scale === 'log' && value !== null && value <= 0 ? null : value;
  const options: uPlot.Options = {
    width: host.clientWidth,
    height: HEIGHT,
    padding: [8, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false } },
    scales: { x: scaleOf(xAxis), y: scaleOf(yAxis) },
    axes: [{ ...axisOf(xAxis, 24), space: 70 }, axisOf(yAxis, 62)],
    series: [
      {},
      ...lines.map(({ role, colour }) => ({
        stroke: colourOf(colour),
        width: role === 'model' ? 1.5 : 1.2,
        dash: role === 'threshold' ? [6, 4] : undefined,
        points: { show: false },
      })),
    ],
    hooks: {
      drawAxes: [(chart) => drawMarks(chart, marks)],
      setCursor: [({ cursor }) => onCursor(cursor.idx ?? null)],
    },
  };
  return new uPlot(options, [x, ...lines.map(({ y }) => y.map(drawable))], host);
}

/** A label that would run into the one before it goes a line lower. */
function drawMarks(chart: uPlot, marks: Plot['marks']): void {
  const { ctx, bbox } = chart;
  const pixel = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = FONT.replace(/\d+/, (size) => String(Number(size) * pixel));
  ctx.textAlign = 'left';
  ctx.textBaseline = 'top';
  const rowEnds: number[] = [];
  for (const { label, x, toX } of marks.toSorted((a, b) => a.x - b.x)) {
    const left = chart.valToPos(x, 'x', true);
    const right = chart.valToPos(toX ?? x, 'x', true);
    if (right < bbox.left || left > bbox.left + bbox.width) continue;
    ctx.fillStyle = toX === undefined ? `${colourOf('muted')}90` : colourOf('shade');
    ctx.fillRect(left, bbox.top, Math.max(pixel, right - left), bbox.height);
    const width = ctx.measureText(label).width + 10 * pixel;
    const start = Math.min(Math.max(left, bbox.left), bbox.left + bbox.width - width);
    const free = rowEnds.findIndex((end) => end <= start);
    const row = free < 0 ? rowEnds.length : free;
    rowEnds[row] = start + width;
    ctx.fillStyle = colourOf('text');
    ctx.fillText(label, start + 5 * pixel, bbox.top + (2 + row * LABEL_PIXELS) * pixel);
  }
  ctx.restore();
}
