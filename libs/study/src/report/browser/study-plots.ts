import type UPlot from 'uplot';
import type { Limiting, Packed, PlotData } from '../plot-data.js';
import type { addPlot, Axis, Line, Range, ReportPlot } from './plot.js';

type Policy = PlotData['policies'][number];

/** Draws the chosen zone under the ticked policies, and again when the choice changes. */
export function draw(data: PlotData, add: typeof addPlot): void {
  const host = document.getElementById('plots')!;
  const whole = { min: data.localStart, max: data.localStart + Math.max(data.seconds - 1, 1) };
  let view = whole;
  let charts: UPlot[] = [];

  function zoomTo(range: Range): void {
    view = range;
    for (const chart of charts) chart.setScale('x', view);
  }
  function redraw(): void {
    const scroll = scrollY;
    for (const chart of charts) chart.destroy();
    host.replaceChildren();
    const [zone] = checkedValues('zone');
    const ticked = checkedValues('policy').map((n) => data.policies[n]);
    const onZoom = ({ min, max }: Range): void => zoomTo({ min, max: Math.max(max, min + 10) });
    const plots = plotsOf(data, zone, ticked.length > 0 ? ticked : [data.policies[0]]);
    charts = plots.map((plot) => add(host, { ...plot, onZoom }));
    zoomTo(view);
    scrollTo(0, scroll);
  }

  document.getElementById('choices')!.addEventListener('change', redraw);
  document.getElementById('reset')!.addEventListener('click', () => zoomTo(whole));
  host.addEventListener('dblclick', () => zoomTo(whole));
  redraw();
}

export function checkedValues(name: string): number[] {
  const inputs = document.querySelectorAll<HTMLInputElement>(`[name=${name}]:checked`);
  return Array.from(inputs, ({ value }) => Number(value));
}

export function plotsOf(data: PlotData, zone: number, policies: Policy[]): ReportPlot[] {
  const x = data.zones[0].pv.steps.map((_, k) => data.localStart + k * data.stride);
  const plot = (
    title: string,
    height: number,
    lines: Line[],
    range?: Axis['range'],
  ): ReportPlot => ({
    title,
    height,
    x,
    xAxis: { scale: 'clock' },
    yAxis: { range },
    lines,
  });
  const linesOf = (
    key: 'der' | 'voltage' | 'window' | 'soc' | keyof Limiting,
    factor = 1,
  ): Line[] =>
    policies.map(({ name, colour, zones }) => ({
      label: name,
      colour,
      values: unpack(zones[zone][key]!, factor),
      shape: key === 'window' ? 'steps' : undefined,
    }));

  // Events and similarity are shown for the first policy alone.
  const [first] = policies;
  const under = data.policies.length > 1 ? `, under ${first.name}` : '';
  const { events, voltage, pvLimit, estimatedCurtailed, exported } = first.zones[zone];
  const { isSum, hasBattery, exportLimitKw } = data.zones[zone];
  const eventsTitle = first.sized ? 'Events: rise or fall of PV power, kW' : 'Events: ST-LOP score';
  const bars: Line = {
    label: first.sized ? 'size' : 'score',
    colour: first.colour,
    shape: 'bars',
    values: events.map(([, size]) => size),
  };
  const pv = {
    label: pvLimit ? 'available PV' : 'PV',
    colour: '#f2b24c',
    width: 1,
    values: unpack(data.zones[zone].pv, 1),
  };
  const pairs = similarityLines(first, data.zones[zone].id);

  const thin = (label: string, colour: string, packed: Packed): Line => ({
    label: `${label}${under}`,
    colour,
    width: 1,
    values: unpack(packed, 1),
  });
  const limit = pvLimit && !isSum ? [thin('PV limit', '#c4320a', pvLimit)] : [];
  const plots: ReportPlot[] = [
    plot('PV power and smoothed output, kW', 300, [pv, ...limit, ...linesOf('der')]),
  ];
  if (estimatedCurtailed) {
    const estimate = thin("the gateway's estimate", '#d9730d', estimatedCurtailed);
    plots.push(plot('Curtailed power, kW', 170, [estimate, ...linesOf('curtailed')]));
  }
  if (exported && exportLimitKw !== null) {
    const cap: Line = { label: 'limit', colour: '#c4320a', shape: 'dashed', values: exportLimitKw };
    plots.push(plot('Export at the connection point, kW', 200, [...linesOf('exported'), cap]));
  }
  if (voltage) plots.push(plot('Voltage at the DER, % of its base', 170, linesOf('voltage', 100)));
  if (!isSum) {
    plots.push(
      {
        ...plot(
          `${eventsTitle}${under}${events.length === 0 ? ' (none)' : ''}`,
          150,
          [bars],
          (_, low, high) => [Math.min(low ?? 0, 0) * 1.05, Math.max(high ?? 1, 1) * 1.05],
        ),
        x: events.map(([peak]) => data.localStart + peak),
      },
      plot('Window, s', 130, linesOf('window'), (_, _low, high) => [
        0,
        Math.max(high ?? 0, 10) * 1.1,
      ]),
    );
  }
  if (hasBattery) plots.push(plot('State of charge, %', 150, linesOf('soc', 100), [0, 100]));
  if (pairs.length > 0) {
    plots.push({
      ...plot(`Similarity of events with the other zones${under}`, 130, pairs, [0, 1]),
      x: first.intervalStarts.map((start) => data.localStart + start),
    });
  }
  return plots;
}

export function similarityLines({ similarity }: Policy, zone: string): Line[] {
  const colours = ['#0b62a4', '#d9730d', '#1b8a5a', '#b5367a', '#6b4fbb', '#667085'];
  return similarity
    .filter((pair) => pair.zones.includes(zone))
    .map(({ label, degrees }, n) => ({
      label,
      colour: colours[n % colours.length],
      shape: 'steps',
      values: degrees,
    }));
}

export function unpack({ scale, steps }: Packed, factor: number): number[] {
  let sum = 0;
  return steps.map((step) => ((sum += step) * factor) / scale);
}
