/** Runs in the report. It draws any plot of the contracts' form, and knows no method. */
export const PLOT_SCRIPT = `
const ROLES = {
  measured: { stroke: '#175cd3', width: 1 },
  model: { stroke: '#dc6803', width: 1.5 },
  threshold: { stroke: '#c4320a', width: 1, dash: [6, 4] },
};
const labelOf = ({ label, unit }) => (unit ? label + ' (' + unit + ')' : label);
const short = (value, digits) => {
  if (value == null) return '';
  const number = Number(value.toPrecision(digits));
  const size = Math.abs(number);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? number.toExponential() : String(number);
};
const axisOf = (axis, size) => ({
  label: labelOf(axis),
  size,
  grid: { stroke: '#eaecf0', width: 1, show: axis.scale !== 'log' },
  ticks: { show: axis.scale !== 'log' },
  values: (_, ticks) => ticks.map((tick) => short(tick, 8)),
});

function drawMarks(chart, marks) {
  const { ctx, bbox } = chart;
  const unit = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = 12 * unit + 'px system-ui';
  ctx.textAlign = 'left';
  ctx.textBaseline = 'top';
  for (const { label, x, toX } of marks) {
    const left = chart.valToPos(x, 'x', true);
    const width = toX === undefined ? unit : chart.valToPos(toX, 'x', true) - left;
    ctx.fillStyle = toX === undefined ? '#66708580' : '#66708520';
    ctx.fillRect(left, bbox.top, width, bbox.height);
    ctx.fillStyle = '#344054';
    ctx.fillText(label, left + 5 * unit, bbox.top + 2 * unit);
  }
  ctx.restore();
}

function draw(section, plot) {
  const figure = section.appendChild(document.createElement('figure'));
  figure.appendChild(document.createElement('figcaption')).textContent = plot.title;
  const levels = plot.thresholds.map(({ label, y }) => ({ label, role: 'threshold', y: plot.x.map(() => y) }));
  const lines = [...plot.series, ...levels];
  const size = () => ({ width: section.clientWidth, height: 240 });
  const scaleOf = ({ scale }) => ({ time: false, distr: scale === 'log' ? 3 : 1 });
  const value = (_, each) => short(each, 7);
  const chart = new uPlot(
    {
      ...size(),
      scales: { x: scaleOf(plot.xAxis), y: scaleOf(plot.yAxis) },
      axes: [axisOf(plot.xAxis, 30), axisOf(plot.yAxis, 70)],
      series: [
        { label: labelOf(plot.xAxis), value },
        ...lines.map(({ label, role }) => ({ label, value, points: { show: false }, ...ROLES[role] })),
      ],
      hooks: { draw: [(drawn) => drawMarks(drawn, plot.marks)] },
    },
    [plot.x, ...lines.map(({ y }) => y)],
    figure,
  );
  addEventListener('resize', () => chart.setSize(size()));
}

JSON.parse(document.getElementById('plot-data').textContent).forEach((plots, n) => {
  for (const plot of plots) draw(document.getElementById('finding-' + n), plot);
});
`;
