/** Runs in the report, after uPlot, on the `PlotData` in the element `plot-data`. */
export const PLOT_SCRIPT = `
const data = JSON.parse(document.getElementById('plot-data').textContent);
const host = document.getElementById('plots');
const COLOURS = {
  adaptive: '#0b62a4', paper: '#b5367a', fixed: '#1b8a5a', 'ramp-limit': '#1d2939', none: '#98a2b3',
};
const PAIR_COLOURS = ['#0b62a4', '#d9730d', '#1b8a5a', '#b5367a', '#6b4fbb', '#667085'];
const whole = { min: data.localStart, max: data.localStart + Math.max(data.seconds - 1, 1) };
const times = data.zones[0].pv.steps.map((_, k) => data.localStart + k * data.stride);
const stepped = uPlot.paths.stepped({ align: 1 });
const iso = (seconds) => new Date(seconds * 1000).toISOString();
let view = whole;
let plots = [];

function unpack({ scale, steps }, factor = 1) {
  let sum = 0;
  return steps.map((step) => ((sum += step) * factor) / scale);
}

function zoomTo(range) {
  view = range;
  for (const plot of plots) plot.setScale('x', view);
}

function clockLabels(plot, ticks, axis, space, step) {
  const [from, to] = step >= 86400 ? [0, 10] : step >= 60 ? [11, 16] : [11, 19];
  return ticks.map((tick) => iso(tick).slice(from, to));
}

function addPlot(title, height, x, lines, scale = {}) {
  const figure = host.appendChild(document.createElement('figure'));
  figure.appendChild(document.createElement('figcaption')).textContent = title;
  const axis = { stroke: '#475467', grid: { stroke: '#eaecf0', width: 1 }, ticks: { show: false } };
  const options = {
    width: host.clientWidth,
    height,
    padding: [8, 24, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
    cursor: { y: false, drag: { setScale: false }, sync: { key: 'study', setSeries: false } },
    scales: { x: { auto: false, ...view }, y: scale },
    axes: [{ ...axis, size: 26, space: 80, values: clockLabels }, { ...axis, size: 56, space: 24 }],
    series: [
      { label: 'time', value: (plot, time) => (time == null ? '--' : iso(time).slice(11, 19)) },
      ...lines.map(({ values, ...line }) => ({ width: 1.25, points: { show: false }, ...line })),
    ],
    hooks: {
      setSelect: [(plot) => {
        const { left, width } = plot.select;
        if (width < 3) return;
        const [min, max] = [left, left + width].map((place) => plot.posToVal(place, 'x'));
        plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        if (figure.matches(':hover')) zoomTo({ min, max: Math.max(max, min + 10) });
      }],
    },
  };
  const plot = new uPlot(options, [x, ...lines.map((line) => line.values)], figure);
  plot.setScale('x', view);
  plots.push(plot);
}

function draw() {
  const scroll = scrollY;
  for (const plot of plots) plot.destroy();
  plots = [];
  host.replaceChildren();
  const z = Number(document.querySelector('[name=zone]:checked').value);
  const ticked = [...document.querySelectorAll('[name=policy]:checked')];
  const shown = ticked.map((box) => data.policies[box.value]);
  if (shown.length === 0) shown.push(data.policies[0]);
  const lines = (key, factor, style) => shown.map(({ name, zones }) => (
    { label: name, stroke: COLOURS[name], values: unpack(zones[z][key], factor), ...style }
  ));
  const [first] = shown;
  const under = data.policies.length > 1 ? ', under ' + first.name : '';

  const pv = { label: 'PV', stroke: '#f2b24c', width: 1, values: unpack(data.zones[z].pv) };
  addPlot('PV power and smoothed output, kW', 300, times, [pv, ...lines('der')]);

  if (first.zones[z].voltage) addPlot('Voltage at the DER, % of its base', 170, times, lines('voltage', 100));

  const { events } = first.zones[z];
  const bars = {
    label: first.sized ? 'size' : 'score',
    stroke: COLOURS[first.name],
    fill: COLOURS[first.name],
    width: 0,
    paths: uPlot.paths.bars({ size: [1, 3, 1] }),
    values: events.map(([, size]) => size),
  };
  addPlot(
    (first.sized ? 'Events: rise or fall of PV power, kW' : 'Events: ST-LOP score') + under +
      (events.length === 0 ? ' (none)' : ''),
    150, events.map(([peak]) => data.localStart + peak), [bars],
    { range: (plot, low, high) => [Math.min(low ?? 0, 0) * 1.05, Math.max(high ?? 1, 1) * 1.05] },
  );

  addPlot('Window, s', 130, times, lines('window', 1, { paths: stepped }),
    { range: (plot, low, high) => [0, Math.max(high ?? 0, 10) * 1.1] });
  addPlot('State of charge, %', 150, times, lines('soc', 100), { range: [0, 100] });

  const pairs = first.similarity
    .filter((pair) => pair.zones.includes(data.zones[z].id))
    .map(({ label, degrees }, n) => (
      { label, stroke: PAIR_COLOURS[n % PAIR_COLOURS.length], paths: stepped, values: degrees }
    ));
  if (pairs.length > 0) {
    const starts = first.intervalStarts.map((start) => data.localStart + start);
    addPlot('Similarity of events with the other zones' + under, 130, starts, pairs, { range: [0, 1] });
  }
  scrollTo(0, scroll);
}

document.getElementById('choices').addEventListener('change', draw);
document.getElementById('reset').addEventListener('click', () => zoomTo(whole));
host.addEventListener('dblclick', () => zoomTo(whole));
addEventListener('resize', () => {
  for (const plot of plots) plot.setSize({ width: host.clientWidth, height: plot.height });
});
draw();
`;
