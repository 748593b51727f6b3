import { type ReactNode, useEffect, useRef, useState } from 'react';
import uPlot from 'uplot';
import { formatNumber } from '../parts/format.js';
import { navigate } from '../state/address.js';
import { useStore } from '../state/store.js';
import { theme } from '../state/theme.js';
import type { Bounds } from '../time/period.js';
import { Time, useCalendar } from '../time/time.js';
import { drawLimits, drawShades, type PlotStyle, optionsOf, type Shade } from './plot-options.js';

/** A shorter drag is a click. */
const DRAG_PIXELS = 6;
/** A click this near an event opens it. */
const CLICK_PIXELS = 3;

interface PlotProps extends PlotStyle {
  title: string;
  /** Unix seconds. */
  times: number[];
  bounds: Bounds;
  shades?: Shade[];
  /** What the shading stands for. */
  shadeLabel?: string;
  shadeColour?: string;
  onZoom?(bounds: Bounds): void;
}

/** Lines over time. All plots on a page share a cursor, and each legend reads its values. */
export function Plot(props: PlotProps): ReactNode {
  const { title, times, lines, bounds, limits, shadeLabel, shadeColour = 'shade' } = props;
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  const [index, setIndex] = useState<number | null>(null);
  const calendar = useCalendar();
  const styleKey = `${useStore(theme)} ${title} ${limits?.join()} ${props.height} ${props.timeAxis} ${lines.map(({ label }) => label).join()}`;
  useEffect(() => {
    latest.current = props;
  });

  useEffect(() => {
    const chart = createPlot(host.current!, optionsOf(latest.current, calendar), latest, setIndex);
    const resizes = new ResizeObserver(([{ contentRect }]) =>
      chart.setSize({ width: contentRect.width, height: chart.height }),
    );
    resizes.observe(host.current!);
    plot.current = chart;
    return () => {
      resizes.disconnect();
      chart.destroy();
    };
  }, [styleKey, calendar]);

  useEffect(() => {
    const chart = plot.current!;
    chart.batch(() => {
      chart.setData([times, ...lines.map(({ values }) => values)], false);
      chart.setScale('x', { min: bounds.fromMs / 1000, max: bounds.toMs / 1000 });
    });
  }, [styleKey, calendar, times, lines, bounds]);

  const at = index !== null && index < times.length ? index : null;
  return (
    <figure className="plot">
      <figcaption>
        {lines.map(({ label, colour, values, digits, unit }) => (
          <span key={label}>
            <i style={{ background: `var(--${colour})` }} />
            {label}
            {at !== null && (
              <b>{formatNumber(values[values[at] === undefined ? at - 1 : at], digits, unit)}</b>
            )}
          </span>
        ))}
        {limits !== undefined && (
          <span>
            <i className="limit" />
            Limit
          </span>
        )}
        {shadeLabel && (
          <span>
            <i className="shade" style={{ background: `var(--${shadeColour})` }} />
            {shadeLabel}
          </span>
        )}
        <span className="when">
          {at !== null ? (
            <Time at={times[at] * 1000} brief />
          ) : (
            props.timeAxis !== false && calendar.zone
          )}
        </span>
      </figcaption>
      <div ref={host} role="img" aria-label={title} style={{ height: props.height }} />
    </figure>
  );
}

function createPlot(
  host: HTMLElement,
  options: Omit<uPlot.Options, 'width'>,
  latest: { current: PlotProps },
  onCursor: (index: number | null) => void,
): uPlot {
  const timeAt = (pixel: number): number => Math.round(plot.posToVal(pixel, 'x')) * 1000;
  const addressAtCursor = (): string | undefined => {
    const [earlyMs, lateMs] = [-CLICK_PIXELS, CLICK_PIXELS].map((by) =>
      timeAt(plot.cursor.left! + by),
    );
    return latest.current.shades?.findLast(
      ({ fromMs, toMs }) => fromMs <= lateMs && earlyMs <= toMs,
    )?.address;
  };
  const plot: uPlot = new uPlot(
    {
      ...options,
      width: host.clientWidth,
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: latest.current.onZoom !== undefined, setScale: false, dist: DRAG_PIXELS },
        sync: {
          key: 'time',
          filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' },
        },
        bind: { dblclick: () => null },
      },
      hooks: {
        drawClear: [(each) => drawShades(each, latest.current.shades ?? [])],
        draw: [(each) => drawLimits(each, latest.current.limits)],
        setCursor: [
          ({ cursor, over }) => {
            onCursor(cursor.idx ?? null);
            over.style.cursor = addressAtCursor() ? 'pointer' : '';
          },
        ],
        setSelect: [
          ({ select: { left, width } }) => {
            const [fromMs, toMs] = [timeAt(left), timeAt(left + width)];
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            if (toMs > fromMs) latest.current.onZoom?.({ fromMs, toMs });
          },
        ],
      },
    },
    [[], ...latest.current.lines.map(() => [])],
    host,
  );
  plot.over.addEventListener('click', () => {
    const address = addressAtCursor();
    if (address) navigate(address);
  });
  return plot;
}
