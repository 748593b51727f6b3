import { expect, it } from 'vitest';
import { severityOf } from './severity.js';
import { terminalOf } from './terminals.js';

const signal = (name: string, unit: string, quantity: string, level: number) => ({
  name,
  unit,
  quantity,
  rateHz: 1,
  startSeconds: 0,
  values: Float64Array.of(level, NaN, level),
});

it.for([
  [0.001, 'kV', 'voltage', 230, 'negligible'],
  [2, 'kV', 'voltage', 230, 'warning'],
  [20, 'kV', 'voltage', 230, 'critical'],
  [20, 'MW', 'activePower', -500, 'warning'],
  [2, 'MW', 'activePower', 4000, 'info'],
  [2, 'kW', 'activePower', 4000, 'negligible'],
  [5, 'kW', 'activePower', 0, 'warning'],
  [0.5, 'mHz', 'frequency', 60_000, 'negligible'],
  [0.02, 'Hz', 'frequency', 60, 'warning'],
] as const)('rates a swing of %d %s of %s in %d', ([size, unit, quantity, level, severity]) => {
  expect(severityOf(size, 'swing', signal('x', unit, quantity, level))).toBe(severity);
});

it("judges reactive power by its own terminal's flow", () => {
  const q = signal('G1 Q', 'kvar', 'reactivePower', 1);

  expect(severityOf(0.1, 'swing', q, [signal('G1 P', 'MW', 'activePower', 5)])).toBe('negligible');
  expect(severityOf(0.1, 'swing', q, [signal('G2 P', 'MW', 'activePower', 5)])).toBe('warning');
});

it.for([
  ['G1 Voltage Magnitude', 'G1'],
  ['1431-1401-1 P', '1431-1401-1'],
  ['Sub:2:Ln:2 VA', 'Sub:2:Ln:2'],
  ['L1 Angle', 'L1'],
  ['Line A Reactive Power', 'Line A'],
  ['bus_7_q_mvar', 'bus_7'],
  ['pmu1 IB magnitude', 'pmu1'],
  ['P_north', 'north'],
  ['CurrentAng', ''],
])('takes the terminal of "%s" to be "%s"', ([name, terminal]) => {
  expect(terminalOf({ name, unit: null, quantity: 'other' })).toBe(terminal);
});
