import { expect, it } from 'vitest';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  type DisturbanceInput,
  junctionOf,
  parseScenario,
  pathBetween,
  placeSite,
  playScenario,
  type PmuSeries,
  REFERENCE_ZONES,
  ScenarioPlayer,
  type TwinScenarioInput,
  zoneFlows,
} from '../index.js';

const site = placeSite(builtInFeeder(), BUILT_IN_PLACEMENT);
const RATE = 120;
const QUIET = {
  seconds: 6,
  framesPerSecond: RATE,
  regulators: 'locked',
  noise: { voltagePercent: 0, currentPercent: 0, angleDeg: 0, frequencyHz: 0 },
  ambient: { loadPercent: 0, flickerPercent: 0, sourcePercent: 0, frequencyHz: 0 },
} as const;

function play(disturbances: DisturbanceInput[], change: Partial<TwinScenarioInput> = {}) {
  const recording = playScenario(site, { ...QUIET, disturbances, ...change });
  return {
    ...recording,
    ...Object.fromEntries(recording.pmus.map((pmu) => [pmu.id, pmu])),
  } as typeof recording & Record<'pmu1' | 'pmu2' | 'substation', PmuSeries>;
}

function power({ voltages, currents }: PmuSeries, seconds: number, part = Math.cos) {
  const k = Math.round(seconds * RATE);
  return voltages.reduce((sum, v, n) => {
    const i = currents[n];
    return sum + (v.magnitude[k] * i.magnitude[k] * part(v.angleRad[k] - i.angleRad[k])) / 1000;
  }, 0);
}

function deviation(values: Float64Array) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}

it("the built-in feeder's zones carry the reference site's loads", () => {
  for (const [n, { pKw, qKvar }] of zoneFlows(site).entries()) {
    expect(pKw / REFERENCE_ZONES[n].load.meanKw).toBeCloseTo(1, 1.5);
    expect(qKvar / REFERENCE_ZONES[n].load.meanKvar).toBeCloseTo(1, 1.2);
  }
});

it('a load shows on its own path, from its first frame to its last', () => {
  const run = play([{ kind: 'load', atSeconds: 1, seconds: 2, bus: 'B1', kw: 50, kvar: 20 }]);
  const rise = (pmu: PmuSeries, at: number) => power(pmu, at) - power(pmu, 0);
  expect([1 - 1 / RATE, 3].map((at) => Math.abs(rise(run.pmu2, at)) < 0.01)).toEqual([true, true]);
  expect(rise(run.pmu2, 1)).toBeCloseTo(50, 0);
  expect(rise(run.pmu2, 3 - 1 / RATE)).toBeCloseTo(50, 0);
  expect(Math.abs(rise(run.pmu1, 2))).toBeLessThan(0.5);
  expect(run.truth).toMatchObject([{ bus: 'b1', zone: 'z2', startSeconds: 1, endSeconds: 3 }]);
});

it('a motor draws its inrush and settles, and a capacitor lifts the voltage', () => {
  const { pmu2 } = play([
    { kind: 'motor', atSeconds: 1, bus: 'b1', kw: 17 },
    { kind: 'capacitor', atSeconds: 4, bus: 'b1', kvar: 100 },
  ]);
  const kvar = (at: number) => power(pmu2, at, Math.sin) - power(pmu2, 0, Math.sin);
  expect(kvar(1.1) / (6 * 20 * 0.954)).toBeCloseTo(1, 1);
  expect((power(pmu2, 3) - power(pmu2, 0)) / 17).toBeCloseTo(1, 1);
  expect((kvar(3) - kvar(5)) / 100).toBeCloseTo(1, 0.9);
  expect(pmu2.voltages[0].magnitude[5 * RATE]).toBeGreaterThan(pmu2.voltages[0].magnitude[0]);
});

it('a sag takes its share of the phases that it names', () => {
  const { substation } = play([
    { kind: 'sag', atSeconds: 1, seconds: 0.1, percent: 30, phases: ['b'] },
  ]);
  const left = substation.voltages.map(({ magnitude }) => magnitude[RATE + 5] / magnitude[0]);
  for (const [n, share] of [1, 0.7, 1].entries()) expect(left[n]).toBeCloseTo(share, 1.7);
});

it('a ring-down loses its logarithmic decrement each cycle', () => {
  const { pmu2 } = play([
    { kind: 'ringdown', atSeconds: 1, bus: 'b1', kw: 10, frequencyHz: 2, dampingRatio: 0.05 },
  ]);
  const [first, second] = [1.125, 1.625].map((at) => power(pmu2, at) - power(pmu2, 0));
  expect(Math.log(first / second)).toBeCloseTo(0.3146, 2);
});

it('a forced oscillation has its harmonics and no others', () => {
  const harmonics = [{ order: 3, share: 0.4 }];
  const { pmu2 } = play([
    { kind: 'oscillation', atSeconds: 0, bus: 'b1', kw: 10, frequencyHz: 1, harmonics },
  ]);
  const times = Array.from({ length: RATE }, (_, k) => k / RATE);
  for (const [n, kw] of [10, 0, 4].entries()) {
    const sum = times.reduce((s, t) => s + power(pmu2, t) * Math.sin(2 * Math.PI * (n + 1) * t), 0);
    expect((2 * sum) / RATE).toBeCloseTo(kw, 0.8);
  }
});

it('the regulator answers an upstream step after its delay, and the truth says so', () => {
  const { truth } = play([{ kind: 'voltage-step', atSeconds: 2, percent: -3 }], {
    seconds: 60,
    regulators: 'automatic',
  });
  expect(truth[1]).toMatchObject({ kind: 'tap', regulator: 'reg', bus: 'station' });
  expect(truth[1].startSeconds).toBeCloseTo(32, 1);
  expect(truth[2].startSeconds).toBeCloseTo(34, 1);
});

it('batteries obey, depart from their commands, and ignore them', () => {
  const { batteries, pmu1 } = play([
    { kind: 'battery-ignores', atSeconds: 1, seconds: 3, batteries: ['der2'] },
    { kind: 'battery-rate', atSeconds: 2, ratePercent: 50, commanded: true },
    { kind: 'battery-rate', atSeconds: 4, seconds: 1, ratePercent: -10, batteries: ['der1'] },
  ]);
  expect([...batteries[0].commandedKw]).toEqual([0, 0, 100, 100, 100, 100]);
  expect([...batteries[0].kw]).toEqual([0, 0, 100, 100, -20, 100]);
  expect([...batteries[1].kw]).toEqual([0, 0, 0, 0, 100, 100]);
  expect((power(pmu1, 0) - power(pmu1, 3)) / 100).toBeCloseTo(1, 1);
});

it('a battery starts on its Volt/VAR curve, and moves to a new one', () => {
  const curve = (middle: number): [number, number][] => [
    [middle - 0.1, 100],
    [middle + 0.1, -100],
  ];
  const { batteries, pmu1 } = play(
    [{ kind: 'volt-var', atSeconds: 2, batteries: ['b'], curve: curve(0.98) }],
    {
      seconds: 20,
      batteries: [{ id: 'b', bus: 'a1', kw: 100, voltVar: curve(1.05) }],
    },
  );
  const pu = (at: number) =>
    pmu1.voltages.reduce((sum, { magnitude }) => sum + magnitude[at * RATE], 0) / 3 / 2401.78;
  expect(batteries[3].kvar[0]).toBeCloseTo(1000 * (1.05 - pu(0)), 0);
  expect(batteries[3].kvar[19]).toBeCloseTo(1000 * (0.98 - pu(19)), 0);
});

it('a dropout is unknown, and a clock 1 ms ahead turns the angles by 21.6°', () => {
  const { pmu1, pmu2 } = play([
    { kind: 'dropout', atSeconds: 1, seconds: 0.5, pmu: 'pmu1' },
    { kind: 'clock', atSeconds: 1, pmu: 'pmu2', offsetSeconds: 0.001 },
  ]);
  expect(pmu1.currents[0].magnitude.filter(Number.isNaN).length).toBe(60);
  const { angleRad } = pmu2.voltages[0];
  expect(((angleRad[RATE] - angleRad[0]) * 180) / Math.PI).toBeCloseTo(-21.6, 3);
  expect([pmu2.unlocked[RATE - 1], pmu2.unlocked[RATE]]).toEqual([0, 1]);
});

it('noise and natural modes have the sizes that are asked for', () => {
  const noisy = play([], { seconds: 30, noise: { voltagePercent: 0.02 } }).pmu1.voltages[0];
  expect(deviation(noisy.magnitude) / noisy.magnitude[0] / 2e-4).toBeCloseTo(1, 1);
  expect((deviation(noisy.angleRad) * 180) / Math.PI / 0.01).toBeCloseTo(1, 1);
  const modes = [{ frequencyHz: 4, dampingRatio: 0.1, percent: 0.1 }];
  const { substation } = play([], { seconds: 200, ambient: { ...QUIET.ambient, modes } });
  const { magnitude } = substation.voltages[0];
  expect(deviation(magnitude) / magnitude[0] / 1e-3).toBeCloseTo(1, 0.7);
});

it('a seed gives the same frames however the run is divided, and another seed others', () => {
  const input = { seconds: 4, sky: 'clouds', seed: 7 } as const;
  const [whole, other] = [7, 8].map((seed) => playScenario(site, { ...input, seed }).pmus[1]);
  const player = new ScenarioPlayer(site, parseScenario(site, input), { pmus: ['pmu2'] });
  const parts = [1, 3].flatMap((seconds) => [...player.play(seconds).pmus[0].frequencyHz]);
  expect(parts).toEqual([...whole.frequencyHz]);
  expect(other.frequencyHz).not.toEqual(whole.frequencyHz);
});

it('the path between two PMUs has the impedances of its lines', () => {
  const path = pathBetween(site.model, 't1', 'b1');
  expect(path.map(({ to }) => to)).toEqual(['t2', 't3', 'b1']);
  expect(path[0].reactance[0][1]).toBeCloseTo(0.4 * 0.3, 9);
  expect(junctionOf(site.model, 'a2', 'b1')).toBe('t3');
  expect(pathBetween(site.model, 'grid', 'station', { reg: 8 })[0].ratio[2]).toBeCloseTo(1.05, 9);
  expect(() => pathBetween(site.model, 'a1', 'b1')).toThrow('does not feed');
});

it('a scenario that the site cannot play has all its errors listed', () => {
  expect(() =>
    play([
      { kind: 'load', atSeconds: 9, bus: 'nowhere', kw: 1 },
      { kind: 'oscillation', atSeconds: 1, frequencyHz: 70, percent: 1 },
      { kind: 'dropout', atSeconds: 1, pmu: 'x' },
    ]),
  ).toThrow(/4 errors[^]*\[0\].atSeconds[^]*\[0\].bus[^]*\[1\].frequencyHz[^]*\[2\].pmu/);
});

it('a site that does not fit the feeder has all its errors listed', () => {
  const zones = [
    { id: 'a', line: ['t3', 't4'] },
    { id: 'b', line: 'a1', der: { bus: 'c2' } },
    { id: 'c', line: 'x' },
  ];
  expect(() => placeSite(site.model, { zones })).toThrow(
    /overlaps the zone "a"[^]*zones\[1\].der.bus: the zone has no bus[^]*no live line "x"/,
  );
});
