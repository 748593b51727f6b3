import { describe, expect, it } from 'vitest';
import { playScenario } from '../scenario/play-scenario.js';
import { feederOf, STIFF } from '../testing/feeders.js';
import { pathBetween } from './path.js';
import { placementAroundPv, placeSite } from './site.js';
import { Meter, Twin } from './twin.js';

const line = (name: string, from: string, to: string, ohms = 1) =>
  `new line.${name} ${from} ${to} r1=${ohms} r0=${ohms} x1=0 x0=0 c1=0 c0=0\n`;

it.each([
  ['', { batteryKw: 300, batteryKwh: 60 }],
  ['new storage.s bus1=b kwrated=120 kwhrated=90', { batteryKw: 120, batteryKwh: 90 }],
])('a zone that gives no battery, on a feeder with %j, has %j', (storage, battery) => {
  const model = feederOf(STIFF + line('l', 's', 'b') + storage);
  const site = placeSite(model, { zones: [{ id: 'z', line: 'l', der: { pvKw: 300 } }] });
  expect(site.zones[0].der).toMatchObject(battery);
});

describe('on a feeder with loops', () => {
  const model = feederOf(
    [
      STIFF,
      line('twin1', 's', 'a', 3),
      line('twin2', 'a', 's', 6),
      line('head', 'a', 'b'),
      line('ring1', 'b', 'c'),
      line('ring2', 'c', 'd'),
      line('ring3', 'd', 'b'),
      'new load.l bus1=d kw=300 pf=1\nnew pvsystem.p bus1=c pmpp=100 kva=100',
    ].join(''),
  );

  it.each(['twin1', 'twin2', 'ring1', 'ring2', 'ring3'])('a zone behind %s is refused', (name) => {
    expect(() => placeSite(model, { zones: [{ id: 'z', line: name }] })).toThrow(
      `the line "${name}" lies in a loop`,
    );
  });

  it('a zone may hold a loop, and a PMU on a parallel line sees its part of the power', () => {
    const pmus = ['twin1', 'twin2'].map((id) => ({ id, line: id }));
    const site = placeSite(model, { zones: [{ id: 'z', line: 'head' }], pmus });
    const twin = new Twin(site);
    twin.settle();
    const kw = site.pmus.map((pmu) => new Meter(twin.flow, pmu).power().pKw);
    // The losses are about 1 kW.
    expect(kw).toEqual([300, 200, 100].map((value) => expect.closeTo(value, -0.5)));
  });

  it("the default zone around its PV starts outside the PV's loop", () => {
    expect(placementAroundPv(model)).toEqual({ zones: [{ id: 'z1', line: 'head' }] });
  });

  it('a path combines parallel lines, and refuses to go through a ring', () => {
    expect(pathBetween(model, 's', 'a')[0].resistance[1][1]).toBeCloseTo(2, 9);
    expect(() => pathBetween(model, 's', 'd')).toThrow('line.ring3 lies in a loop');
  });
});

it("a zone's inverter follows its volt-var curve, at the size that the site gives it", () => {
  const model = feederOf(`${STIFF}~ pu=1.05\n${line('l', 's', 'b', 1e-4)}
    new pvsystem.p bus1=b pmpp=100 kva=125
    new xycurve.vv xarray=[1 1.1] yarray=[0 -1]
    new invcontrol.i mode=voltvar vvc_curve1=vv`);
  const site = placeSite(model, { zones: [{ id: 'z', line: 'l', der: { pvKw: 400 } }] });
  const twin = new Twin(site);
  // Of 500 kVA, 400 kW leave 300 kvar, and 300 kW leave 400.
  for (const [kw, kvar] of [
    [400, 150],
    [300, 200],
  ]) {
    twin.pv[0].give(kw);
    twin.advance(1, () => {});
    expect(new Meter(twin.flow, site.pmus[0]).power()).toEqual({
      pKw: expect.closeTo(-kw, 0),
      qKvar: expect.closeTo(kvar, 0),
    });
  }
});

it.each([
  ['automatic', [{ capacitor: 'c', bus: 'b', closedSteps: 0, startSeconds: 6, zone: 'z' }]],
  ['locked', []],
] as const)(
  "with %s controls, a scenario's truth has the capacitor's moves",
  (regulators, moves) => {
    const model = feederOf(`${STIFF + line('l', 's', 'b')}
    new capacitor.c b kvar=300
    new capcontrol.c line.l 1 c voltage on=115 off=123 delayoff=5`);
    const site = placeSite(model, { zones: [{ id: 'z', line: 'l' }] });
    const disturbances = [{ kind: 'voltage-step' as const, atSeconds: 2, percent: 5 }];
    const { truth } = playScenario(site, {
      seconds: 10,
      framesPerSecond: 1,
      regulators,
      disturbances,
    });
    expect(truth.filter(({ kind }) => kind === 'capacitor-control')).toMatchObject(moves);
  },
);
