import { describe, expect, it } from 'vitest';
import { feederOf, PHASE_VOLTS, phasorsAt, puAt, solved, STIFF } from '../testing/feeders.js';
import { solveFeeder } from './feeder-model.js';

/** The IEEE 4-node feeder, stepping down to a balanced load. Three-wire lines have no neutral. */
describe.each(['carson', 'deri'])("the IEEE 4-node feeder on %s's earth", (earth) => {
  const poles = `${STIFF} set earthmodel=${earth}
    new wiredata.p runits=mi rac=0.306 gmrunits=ft gmrac=0.0244 radunits=in diam=0.721
    new wiredata.n like=p rac=0.592 gmrac=0.00814 diam=0.563
    new linegeometry.delta nconds=3 nphases=3 cond=1 wire=p x=0 h=28 units=ft
    ~ cond=2 wire=p x=2.5 h=28 cond=3 wire=p x=7 h=28
    new linegeometry.wye like=delta nconds=4 reduce=y cond=4 wire=n x=4 h=24\n`;
  const bank = (from: string, to: string, neutral = '') =>
    `new transformer.t xhl=6 %loadloss=1 buses=[n2${neutral} n3] conns=[${from} ${to}] kvs=[12.47 4.16] kvas=[6000 6000]`;
  const openBank = `new transformer.t phases=1 xhl=6 %loadloss=1 buses=[n2.1 n3.1.2] kvs=[7.2 4.16] kvas=[2000 2000]
    new transformer.u like=t buses=[n2.2 n3.2.3]`;
  const twoPhaseBank = `new transformer.t phases=2 xhl=6 %loadloss=1 buses=[n2.1.2.0 n3.1.2.3]
    ~ conns=[wye delta] kvs=[12.471 4.16] kvas=[4000 4000]`;

  it.each([
    ['wye', 'wye', bank('wye', 'wye'), 5400, [1918, -9.1, 2061, -128.3, 1981, 110.9]],
    ['delta', 'wye', bank('delta', 'wye'), 5400, [1920, -39.1, 2054, -158.3, 1986, 80.9]],
    ['wye', 'delta', bank('wye', 'delta'), 5400, [3437, -7.8, 3497, -129.3, 3388, 110.6]],
    [
      'wye',
      'delta',
      bank('wye', 'delta', '.1.2.3.4'),
      5400,
      [3437, -7.8, 3497, -129.3, 3388, 110.6],
    ],
    ['delta', 'delta', bank('delta', 'delta'), 5400, [3442, 22.3, 3497, -99.4, 3384, 140.7]],
    ['wye', 'delta', twoPhaseBank, 3600, [3384, -3.5, 3805, -130.2, 3246, 106.5]],
    ['wye', 'delta', openBank, 3600, [3384, -3.5, 3805, -130.2, 3246, 106.5]],
  ])('%s to %s has the published voltages (%#)', (from, to, transformer, kw, published) => {
    const solution = solved(`${poles} ${transformer}
      new line.a s n2 geometry=${from} length=2000 units=ft
      new line.b n3 n4 geometry=${to} length=2500 units=ft
      new load.l bus1=n4 conn=${to} kv=4.16 kw=${kw} pf=0.9 vminpu=0.7`);
    for (const [n, { volts, deg }] of phasorsAt(solution, 'n4', 4.16, to === 'delta').entries()) {
      expect(Math.abs(volts / published[2 * n] - 1)).toBeLessThan(0.002);
      expect(Math.abs(deg - published[2 * n + 1])).toBeLessThan(0.15);
    }
  });
});

it.each([
  [1, 1.04, 100],
  [2, 1.04, 100 * 1.04 ** 2],
  [5, 1.04, 104],
  [4, 0.96, 96],
  [1, 1.1, 100 * (1.1 / 1.05) ** 2],
  [5, 1.1, (100 * 1.1 ** 2) / 1.05],
  [1, 0.725, (100 * 0.725 * (0.5 + 1 / 0.95)) / 2],
  [1, 0.4, 16],
])('a load of model %d at %d pu draws what its law says', (model, pu, kw) => {
  const { sourceKw } = solved(`${STIFF} ~ pu=${pu}\n new load.l bus1=s kw=100 model=${model}`);
  expect(sourceKw).toBeCloseTo(kw, 2);
});

it("a line's drop and loss are those of Ohm's law", () => {
  const { voltages, lossesKw } = solved(`${STIFF}
    new line.l s.2 b.2 phases=1 r1=10 x1=0 c1=0
    new load.l phases=1 bus1=b.2 kv=3 kw=100 pf=1 model=2`);
  expect(voltages.at(-1)).toMatchObject({ bus: 'b', phase: 'b', pu: expect.closeTo(0.9, 5) });
  expect(lossesKw).toBeCloseTo((10 * (12_470 / 3 ** 0.5 / 100) ** 2) / 1000, 3);
});

it('the source has the short-circuit level that it is given', () => {
  const text = 'new circuit.c basekv=10 mvasc3=100 90 x1r1=1e6 x0r0=1e6\n';
  const { voltages } = solved(`${text} new capacitor.c sourcebus kv=10 kvar=1000`);
  expect(voltages[0].pu).toBeCloseTo(1 / 0.99, 5);
});

it('a centre-tapped transformer gives two opposite halves', () => {
  const { voltages } = solved(`${STIFF}
    new xfmrcode.ct phases=1 windings=3 kvs=[7.2 0.12 0.12] kvas=[25 25 25] xhl=2 xht=2 xlt=1.4
    new transformer.t xfmrcode=ct buses=[s.1.0 x.1.0 x.0.2]
    new load.l phases=1 bus1=x.1.2 kv=0.24 kw=0.01`);
  const [a, b] = voltages.slice(3);
  expect([a.pu, b.pu, Math.abs(a.angleDeg - b.angleDeg)]).toEqual(
    [1, 1, 180].map((value) => expect.closeTo(value, 2)),
  );
});

describe('a regulator', () => {
  const text = `${STIFF}
    new transformer.r buses=[s r] kvas=[9000 9000] xhl=0.001 %loadloss=0
    new regcontrol.c r 2 vreg=122 band=1 ptratio=60 ctprim=300 r=10 x=20
    new line.l r far r1=2 x1=4 r0=2 x0=4 c1=0 c0=0
    new load.l bus1=far kw=2000 pf=0.9`;

  it('holds the far end in its band when its compensator copies the line', () => {
    const [{ volts }] = phasorsAt(solved(text), 'far', 12.47);
    expect(Math.abs(volts / 60 - 122)).toBeLessThanOrEqual(0.5);
  });

  it('stays at a tap that it is given', () => {
    const { voltages } = solveFeeder(feederOf(text), { R: -4 });
    expect(voltages.find(({ bus }) => bus === 'r')!.pu).toBeCloseTo(0.975, 4);
    expect(() => solveFeeder(feederOf(text), { r: 17 })).toThrow('from -16 to 16');
  });

  it('in open delta raises all three line voltages', () => {
    const solution = solved(`${STIFF}
      new transformer.d buses=[s a] conns=[d d] kvs=[12.47 4.8]
      new transformer.ab phases=1 buses=[a.1.2 b.1.2] conns=[d d] kvs=[4.8 4.8] xhl=0.01 taps=[1 1.05]
      new transformer.cb like=ab buses=[a.3.2 b.3.2]
      new line.jumper a.2 b.2 phases=1 switch=y
      new load.l bus1=b conn=delta kv=4.8 kw=1`);
    for (const { volts } of phasorsAt(solution, 'b', 4.8, true)) expect(volts).toBeCloseTo(5040, 0);
  });
});

describe('a meshed network', () => {
  const line = (name: string, from: string, to: string, ohms: number) =>
    `new line.${name} ${from} ${to} r1=${ohms} r0=${ohms} x1=0 x0=0 c1=0 c0=0\n`;
  // 90 Ω a phase.
  const load = (bus: string) => `new load.l bus1=${bus} model=2 pf=1 kw=${12.47 ** 2 / 0.09}\n`;

  it('shares the current between parallel lines', () => {
    const text = STIFF + line('a', 's', 'b', 15) + line('b', 'b', 's', 30) + load('b');
    expect(puAt(solved(text), 'b')).toBeCloseTo(90 / (90 + 10), 6);
  });

  it('feeds a ring from both sides', () => {
    const ring = line('a', 's', 'm', 10) + line('b', 'm', 'b', 20) + line('c', 's', 'b', 15);
    const solution = solved(STIFF + ring + load('b'));
    expect(puAt(solution, 'b')).toBeCloseTo(0.9, 6);
    expect(puAt(solution, 'm')).toBeCloseTo(1 - 0.1 / 3, 6);
  });

  it('has the known resistance across a grid of 4 by 4 buses', () => {
    const at = (n: number) => (n === 0 ? 's' : `n${n}`);
    const lines = Array.from({ length: 16 }, (_, n) => [
      n % 4 < 3 ? line(`x${n}`, at(n), at(n + 1), 7) : '',
      n < 12 ? line(`y${n}`, at(n), at(n + 4), 7) : '',
    ]);
    // From corner to corner it is 13/7 of one resistor.
    const solution = solved(STIFF + lines.flat().join('') + load('n15'));
    expect(puAt(solution, 'n15')).toBeCloseTo(90 / (90 + 13), 6);
  });
});

it("a neutral's earthing resistor takes its share of a one-phase load's voltage", () => {
  const solution = solved(`${STIFF}
    new transformer.t buses=[s b.1.2.3.4] conns=[delta wye] xhl=1e-4 %loadloss=0
    new reactor.n phases=1 bus1=b.4 bus2=b.0 r=10 x=0
    new load.l phases=1 bus1=b.1 kv=3 kw=100 pf=1 model=2`);
  expect(puAt(solution, 'b')).toBeCloseTo(0.9, 4);
  expect(solution.sourceKw).toBeCloseTo(PHASE_VOLTS ** 2 / 100 / 1000, 1);
});

it('a load that no voltage can carry is reported', () => {
  const text = `${STIFF} new line.l s b r1=50 x1=50\n new load.l bus1=b kw=9000 vminpu=0 vlowpu=0`;
  expect(() => solved(text)).toThrow('does not converge');
});
