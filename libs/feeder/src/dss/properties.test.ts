// What OpenDSS makes of each element's properties. Expected values are worked out by hand.
import { describe, expect, it } from 'vitest';
import { solveFeeder } from '../flow/feeder-model.js';
import { feederOf, PHASE_VOLTS, puAt, solved, STIFF } from '../testing/feeders.js';

function expectDrawn(text: string, kw: number, kvar: number, files = {}) {
  const { sourceKw, sourceKvar } = solveFeeder(feederOf(STIFF + text, undefined, files));
  expect([sourceKw, sourceKvar]).toEqual([expect.closeTo(kw, 1), expect.closeTo(kvar, 1)]);
}

// A power factor of 0.8 has 0.75 kvar a kW, and one of 0.6 has 4/3.
it.each([
  ['kw=100 kvar=10 pf=0.6', 100, 10],
  ['kw=100 kvar=10\nload.l.pf=0.6', 100, 10],
  ['kw=100 kvar=75\nload.l.kw=200', 200, 150],
  ['kva=100 pf=-0.8', 80, -60],
  ['pf=0.8 xfkva=100', 40, 30],
  ['pf=0.8 xfkva=100\nload.l.allocationfactor=1.5', 120, 90],
  ['pf=0.8 xfkva=100\nset allocationfactors=2', 160, 120],
  ['xfkva=150 pf=0.6', 66, 88],
  ['kw=100 pf=0.8\n~ allocationfactor=3', 100, 75],
  ['pf=0.8 kwh=7200', 40, 30],
  ['pf=0.8 kwh=7200 kwhdays=10 cfactor=2', 60, 45],
  ['kw=100 pf=0.8 model=6\nset loadmult=2', 200, 75],
  ['kw=100 pf=0.8 model=7\nvsource.source.pu=1.02', 100, 75 * 1.02 ** 2],
  ['kw=100 pf=0.8 model=6\nvsource.source.pu=0.76', 64, 75 * 0.76 ** 2],
  ['kw=100 pf=0.8 rneut=0', 100, 75],
])('a load of %j draws %d kW and %d kvar', (properties, kw, kvar) => {
  expectDrawn(`new load.l bus1=s ${properties}`, kw, kvar);
});

it.each([
  [0.96, 0, 50 * 0.96 ** 2 + 30 * 0.96 + 20, 200 * 0.96 ** 2 - 100],
  [1.1, 0, 1.21 * (50 + 30 / 1.05 + 20 / 1.05 ** 2), 1.21 * (200 - 100 / 1.05 ** 2)],
  [0.96, 0.96, (50 * 0.96 ** 2 + 30 * 0.96 + 20) / 2, (200 * 0.96 ** 2 - 100) / 2],
  [0.7, 0.8, 0, 0],
])('a ZIP load at %d pu with a cut-off of %d follows its shares', (pu, cutoff, kw, kvar) => {
  const zipv = `[0.5 0.3 0.2 2 0 -1 ${cutoff}]`;
  expectDrawn(`~ pu=${pu}\nnew load.l bus1=s kw=100 kvar=100 model=8 zipv=${zipv}`, kw, kvar);
});

it.each([
  ['mult=(10 80 40) qmult=(9 5 7)', '', 80, 5],
  ['npts=2 mult=(10 40 80)', 'pf=0.8', 40, 30],
  ['mult=(file=day.csv col=2 header=yes)', '', 70, 0],
  ['pqcsvfile=pq.csv', '', 30, 4],
  ['mult=(sngfile=day.sng)', '', 62.5, 0],
  ['interval=0 dblfile=day.dbl', '', 3, 0],
  ['mult=(10 80) action=normalize', 'pf=1', 500, 0],
])('a shape of actual power, %s, sets its load to the peak', (shape, load, kw, kvar) => {
  const files = {
    'day.csv': 'hour,kw\n1,20\n2,70\n',
    'pq.csv': '30, 4\n20, 9',
    'day.sng': new Uint8Array(Float32Array.of(1, 62.5, 3).buffer),
    'day.dbl': new Uint8Array(Float64Array.of(8, 2, 9, 3).buffer),
  };
  const text = `new loadshape.d useactual=y ${shape}\nnew load.l bus1=s kw=500 ${load} daily=d`;
  expectDrawn(text, kw, kvar, files);
});

it.each([
  ['generator.g bus1=s kvar=0 kw=2000', -2000, 0],
  ['generator.g bus1=s kvar=750 kw=2000', -2000, -1500],
  ['generator.g bus1=s kw=100 pf=-0.8\nset genmult=2', -200, 150],
  ['generator.g bus1=s kw=90 pf=1 model=7\nvsource.source.pu=0.6', -60, 0],
  ['capacitor.c s kvar=[600 600]', 0, -600],
  ['capacitor.c s numsteps=3 kvar=900', 0, -2700],
  ['capacitor.c s kvar=900 numsteps=3 states=[1 1 0]', 0, -600],
  ['capacitor.c s.1.2 phases=1 kvar=600', 0, -200],
  ['capacitor.c s.1.2 phases=1 kvar=600 conn=delta', 0, -600],
  ['capacitor.c s s.4.4.4 kvar=600', 0, -600],
  ['capacitor.c s s.4.4.4 kvar=600 states=0', 0, 0],
  ['capacitor.c s cuf=10', 0, -(12_470 ** 2) * 120 * Math.PI * 1e-8],
  ['reactor.r s kvar=300', 0, 300],
  ['reactor.r s kvar=300 conn=delta rp=1555.009', 300, 300],
  ['reactor.r s z1=[0 1555.009]', 0, 100],
  ['storage.b bus1=s kwrated=100 %stored=50 kwhrated=200 state=charging', 1, 0],
  ['storage.b bus1=s kwrated=100 kwhrated=200 %stored=50 state=charging', 100, 0],
  ['pvsystem.p bus1=s pmpp=100 kva=100 kvar=60', -80, -60],
  ['pvsystem.p bus1=s pmpp=80 kva=100 kvar=90 wattpriority=y', -80, -60],
  ['pvsystem.p bus1=s pmpp=100 kva=100 pf=0.6 pfpriority=y', -60, -80],
  ['pvsystem.p bus1=s pmpp=80 kva=100 kvar=-60 kvarmax=50 kvarmaxabs=30', -80, 30],
  ['pvsystem.p bus1=s pmpp=10 kva=100 kvar=60 varfollowinverter=y', 0, 0],
  ['pvsystem.p bus1=s pmpp=100 kva=100 irradiance=.25 kvar=90 %pminkvarmax=50', -25, -50],
  ['pvsystem.p bus1=s pmpp=90 kva=100 limitcurrent=y\nvsource.source.pu=0.6', -60, 0],
  ['xycurve.t xarray=[0 25] yarray=[1.1 1]\nnew pvsystem.p bus1=s temp=75 p-tcurve=t', -400, 0],
])('%j draws %d kW and %d kvar', (element, kw, kvar) => {
  expectDrawn(`new ${element}`, kw, kvar);
});

describe('a line', () => {
  const CODES = `new linecode.seq r1=2 x1=4 r0=2 x0=4 units=km
    new linecode.mat units=km rmatrix=[3|0 3|0 0 3] xmatrix=[5|0 5|0 0 5]
    new linecode.one nphases=1 units=km rmatrix=[7] xmatrix=[9]\n`;
  function lineOf(text: string) {
    const line = feederOf(STIFF + text).circuit.branches[0];
    if (line.kind !== 'line') throw new Error('not a line');
    return line;
  }

  it.each([
    ['linecode=mat length=500 units=m', 1.5, 2.5],
    ['units=m switch=y linecode=seq length=2', 4, 8],
    ['switch=y linecode=mat length=2', 2, 2],
    ['switch=y phases=1 linecode=one length=2', 14, 18],
    ['r1=1 x1=1 r0=1 x0=1 units=km length=500 units=m', 0.5, 0.5],
  ])('of %s has %d + j%d Ω', (properties, r, x) => {
    const { ohms } = lineOf(`${CODES}new line.l s b ${properties}`);
    expect(ohms[0][0]).toEqual([expect.closeTo(r, 9), expect.closeTo(x, 9)]);
  });

  it('takes the default capacitance per 1,000 ft, whatever its units', () => {
    const { siemens } = lineOf('new line.l s b phases=1 r1=1 x1=1 length=1 units=mi');
    expect(siemens[0][0] / (120 * Math.PI * 1e-9)).toBeCloseTo(3.4 * 5.28, 6);
  });

  const wire = (ohmsPerKm: number, more = '') =>
    `new wiredata.w rdc=${ohmsPerKm} runits=km radius=1 radunits=cm ${more}
    new linegeometry.g nconds=1 nphases=1 cond=1 wire=w x=0 h=10 units=m
    new line.l s b geometry=g length=1 units=km`;

  // Rac/Rdc of a round wire against mr = √(8π·f·1e-7/Rdc), from the published tables.
  it.each([
    [2, 1.0782],
    [3, 1.3181],
    [10, 3.7986],
  ])("has the skin effect of mr = %d on Deri's earth", (mr, ratio) => {
    const dcOhms = (8 * Math.PI * 60 * 1e-4) / mr ** 2;
    const earthOhms = lineOf(wire(1e4)).ohms[0][0][0] - 1e4;
    expect((lineOf(wire(dcOhms)).ohms[0][0][0] - earthOhms) / dcOhms).toBeCloseTo(ratio, 3);
  });

  it('as a busbar has only the resistance of the earth, about π²·f·1e-4 Ω/km', () => {
    expect(lineOf(wire(1e-6)).ohms[0][0][0]).toBeCloseTo(0.059, 2);
  });

  it('keeps the earth model that held when it was made', () => {
    const carson = 1.02 + Math.PI ** 2 * 60e-4;
    expect(lineOf(`set earthmodel=carson\n${wire(1)}`).ohms[0][0][0]).toBeCloseTo(carson, 6);
    expect(lineOf(`${wire(1)}\nset earthmodel=carson`).ohms).toEqual(lineOf(wire(1)).ohms);
  });

  it('takes its capacitance from capradius', () => {
    const farads = (2000 * Math.PI * 8.854e-12) / Math.log(20 / 0.05);
    const { siemens } = lineOf(wire(1, 'capradius=5'));
    expect(siemens[0][0] / (120 * Math.PI * farads)).toBeCloseTo(1, 9);
  });
});

it("a series capacitor cancels a reactor's drop", () => {
  const solution = solved(`${STIFF} new reactor.x s m x=20
    new capacitor.c m b phases=3 kv=2 kvar=200
    new load.l bus1=b kw=500 kvar=500`);
  expect(puAt(solution, 'b')).toBeCloseTo(1, 6);
  expect(puAt(solution, 'm')).toBeLessThan(0.95);
});

it('`windings` resets the windings that were given before it', () => {
  const solution = solved(`${STIFF} set voltagebases=[12.47 0.48]
    new transformer.t buses=[s b] kvs=[12.47 0.48] windings=2`);
  expect(puAt(solution, 'b')).toBeCloseTo(1, 5);
  expect(feederOf(`${STIFF} new transformer.t buses=[s b] kvs=[12.47 0.48] windings=2`)).toEqual(
    feederOf(`${STIFF} new transformer.t buses=[s b]`),
  );
});

it('a source that is edited to R1 and X1 keeps the Z0 of its short-circuit levels', () => {
  const { ohms } = feederOf(`new circuit.c basekv=10 mvasc3=100 mvasc1=75 x1r1=1e9 x0r0=1e9
    edit vsource.source r1=0 x1=5`).circuit.source;
  // X1 was 1 Ω, and 2·X1 + X0 was 4 Ω.
  expect(ohms[0][0][1]).toBeCloseTo((2 * 5 + 2) / 3, 6);
});

describe("a bus's base", () => {
  it('is the nearest to its own voltage at no load, also along a line', () => {
    const { baseVolts } = feederOf(`${STIFF} set voltagebases=[12.47 0.48]
      new transformer.t phases=1 buses=[s.1 x.2] kvs=[7.2 0.277]
      new line.a s.1 x.1 phases=1
      new line.b x.2 y.2 phases=1`);
    expect(baseVolts.get('x')).toBeCloseTo(PHASE_VOLTS, 6);
    expect(baseVolts.get('y')).toBeCloseTo(277.13, 2);
  });

  it.each([
    ['setkvbase bus=s kVLL=24.94', 0.5],
    ['setkvbase S kVLN=7.2', PHASE_VOLTS / 7200],
    ['setkvbase s 24.94\ncalcv', 1],
  ])('after %j gives %d pu', (commands, pu) => {
    const solution = solved(`${STIFF} set voltagebases=[12.47]\ncalcv\n${commands}`);
    expect(puAt(solution, 's')).toBeCloseTo(pu, 6);
  });
});
