import { describe, expect, it } from 'vitest';
import { PowerFlow } from '../flow/power-flow.js';
import { feederOf, PHASE_VOLTS, puAt, solved, STIFF, warningsOf } from '../testing/feeders.js';
import { Controls } from './controls.js';

// With this ratio the source is 120 V, and a step is 0.75 V.
const PT = `ptratio=${PHASE_VOLTS / 120}`;
const REGULATOR = `${STIFF}
  new transformer.r buses=[s r] kvas=[9000 9000] xhl=0.0001 %loadloss=0
  new regcontrol.r r 2 ${PT} band=1`;
const tapOf = (settings: string) => solved(`${REGULATOR} ${settings}`).taps.r;

/** Runs a feeder second by second, and lists when each control switches. */
function run(text: string, seconds: number, each: (flow: PowerFlow, second: number) => void) {
  const flow = new PowerFlow(feederOf(text));
  const controls = new Controls(flow);
  controls.settle();
  const switchings: string[] = [];
  for (let second = 1; second <= seconds; second++) {
    each(flow, second);
    controls.advance(1, ({ name }) => switchings.push(`${second} ${name}`));
  }
  return switchings;
}

function setSource(flow: PowerFlow, pu: number) {
  for (const phase of [0, 1, 2]) flow.setSource(phase, pu, 0);
}

describe('a regulator', () => {
  // 100 A at unity power factor.
  const LOAD = `\nnew load.l bus1=r model=5 pf=1 vmaxpu=2 kw=${0.3 * PHASE_VOLTS}`;
  const BACKFEED = '\nnew generator.g bus1=r kw=500 pf=1';

  it.each([
    ['vreg=123', 4],
    // It needs 24 steps. 70 % of those reach the limit, where 70 % of 16 would have stopped at 11.
    ['vreg=138 band=20', 16],
    ['vreg=124 band=8 tapnum=8 vlimit=122.5', 3],
    ['vreg=123 tapwinding=1', -4],
    [`vreg=120 ctprim=100 ldc_z=3 ${LOAD}`, 4],
    ['vreg=123 maxtapchange=0 tapnum=-2', -2],
    ['tapnum=-2 enabled=no\ntransformer.r.taps=[1 1.05]', 8],
    [`vreg=123 reversible=y revneutral=y ${LOAD}`, 4],
    [`vreg=123 reversible=y revneutral=y ${BACKFEED}`, 0],
    [`vreg=123 reversible=y revneutral=y revthreshold=600 ${BACKFEED}`, 4],
    [`vreg=123 cogen=y revvreg=117 revband=1 ${BACKFEED}`, -4],
    // Reversed, it finds the stiff source too high whatever it does, and runs to its limit.
    [`vreg=120 reversible=y revvreg=117 ${BACKFEED}`, 16],
  ])('with %j rests on step %d', (settings, step) => {
    expect(tapOf(settings)).toBe(step);
  });

  it('holds a remote bus in its band, and leaves its compensator out', () => {
    // The line and the load divide the voltage by 1.05.
    const far = `\nnew line.l r far r1=5 r0=5 x1=0 x0=0 c1=0 c0=0
      new load.l bus1=far model=2 pf=1 kw=${12.47 ** 2 / 0.1}`;
    expect(tapOf(`vreg=120 r=20 bus=far ${far}`)).toBe(8);
    expect(tapOf(`vreg=126 bus=far.2 remoteptratio=${PHASE_VOLTS / 126} ${far}`)).toBe(8);
    expect(() => tapOf('bus=nowhere')).toThrow('regcontrol.r: nothing feeds the node nowhere.1');
  });

  it.each([
    ['max', 0],
    ['min', 8],
  ])('with ptphase=%s follows that phase', (phase, step) => {
    const flow = new PowerFlow(feederOf(`${REGULATOR} ptphase=${phase}`));
    flow.setSource(1, 1 / 1.05, 0);
    const controls = new Controls(flow);
    controls.settle();
    expect(controls.taps.r).toBe(step);
  });

  it('goes on from the tap that an earlier solve left, and says so', () => {
    // 117 V needs 4 steps, of which it takes 2 and then 1. At 119.5 V, step 3 is within the band.
    const text = `${REGULATOR} band=4 vreg=121\nvsource.source.pu=0.975\nsolve\n`;
    expect(solved(`${text}vsource.source.pu=0.996`).taps.r).toBe(3);
    expect(solved(`${text}set controlmode=off`).taps.r).toBe(3);
    expect(solved(`${text}vsource.source.pu=0.996`.replace('solve', '')).taps.r).toBe(0);
    expect(warningsOf(`${text}set loadmult=2`)).toEqual([
      expect.stringContaining('main.dss:6: the circuit changes after this solve'),
    ]);
  });

  it.each([
    ['', ['30 regcontrol.r', '35 regcontrol.r']],
    // It is 1.5 V off, which is three half bands.
    ['inversetime=y delay=29', ['10 regcontrol.r', '15 regcontrol.r']],
  ])('with %j waits its delay, and its tap delay between steps', (settings, expected) => {
    const text = `${REGULATOR} delay=30 tapdelay=5 ${settings}`;
    expect(run(text, 60, (flow) => setSource(flow, 118.5 / 120))).toEqual(expected);
  });
});

describe('a capacitor control', () => {
  // The load takes 1,000 kvar and 58 A. The reactance drops 0.13 % for each 100 kvar.
  const FEEDER = `${STIFF}
    new line.l s b r1=0 r0=0 x1=2 x0=2 c1=0 c0=0
    new load.l bus1=b kw=750 kvar=1000\n`;
  const bank = (capacitor: string, control: string) =>
    `${FEEDER}new capacitor.c b kvar=600 ${capacitor}
    new capcontrol.c line.l 1 c ${PT} ${control}`;

  it.each([
    ['states=0', 'type=kvar on=900 off=-300', [1]],
    ['states=0', 'type=kvar on=1100 off=-300', [0]],
    ['', 'type=kvar on=1100 off=500', [0]],
    ['numsteps=3 states=[0 0 0]', 'type=kvar on=700 off=0', [1, 1, 0]],
    ['numsteps=3', 'type=kvar on=2000 off=700', [1, 0, 0]],
    ['states=0', 'ctratio=10 on=5.5 off=2', [1]],
    ['', '', [0]],
    ['states=0', 'type=voltage terminal=2 on=119 off=122', [1]],
    ['states=0', 'type=voltage terminal=1 on=119 off=122', [0]],
    ['states=0 conn=delta', 'type=voltage on=150 off=250', [0]],
    ['states=0', 'type=pf on=0.7 off=-0.95', [1]],
    ['states=0', 'type=pf on=0.7 off=-0.95 pctminkvar=200', [0]],
    ['kvar=1800', 'type=pf on=0.5 off=-0.95', [0]],
    ['states=0', 'type=kvar on=2000 off=0 voltoverride=y vmin=119 vbus=b', [1]],
    ['states=0', 'type=kvar on=2000 off=0 voltoverride=y vmin=119', [0]],
    ['states=0', 'type=time on=8 off=20\nset hour=9', [1]],
    ['', 'type=time on=8 off=20', [0]],
    ['states=0', 'type=kvar on=900 off=-300 enabled=no', [0]],
    ['states=0', 'type=kvar on=900 off=-300\nset controlmode=off', [0]],
  ])('of a bank with %j and %j ends with the steps %j', (capacitor, control, states) => {
    expect(solved(bank(capacitor, control)).capacitors).toEqual({ c: states });
  });

  it('that closes its bank takes its kvar off the source', () => {
    const closed = solved(`${FEEDER}new capacitor.c b kvar=600`);
    const switched = solved(bank('states=0', 'type=kvar on=900 off=-300'));
    expect(switched.sourceKvar).toBeCloseTo(closed.sourceKvar, 3);
  });

  it('that hunts is named', () => {
    expect(() => solved(bank('', 'type=kvar on=900 off=800'))).toThrow(
      'never come to rest: capcontrol.c.',
    );
  });

  // The bus has 118.5 V. The bank raises it by 0.9 V, and either cure satisfies both controls.
  it.each([
    [10, { r: 0 }, [1]],
    [60, { r: 1 }, [0]],
  ])('with a delay of %d s shares one queue with a regulator of 30 s', (delay, taps, states) => {
    const solution = solved(`${bank('states=0', `type=voltage on=119 off=125 delay=${delay}`)}
      new transformer.r buses=[b r] kvas=[9000 9000] xhl=0.0001 %loadloss=0
      new regcontrol.r r 2 ${PT} vreg=120 band=2 delay=30
      edit capcontrol.c element=transformer.r terminal=2`);
    expect(solution).toMatchObject({ taps, capacitors: { c: states } });
  });

  it('waits its delays and its dead time, and forgets a voltage that does not last', () => {
    const text = bank('', 'type=voltage on=118 off=122 delay=20 delayoff=10 deadtime=100');
    const high = (second: number) => second <= 5 || (second > 10 && second <= 20);
    const level = (second: number) => (high(second) ? 1.03 : second <= 10 ? 1 : 0.97);
    expect(run(text, 200, (flow, second) => setSource(flow, level(second)))).toEqual([
      '20 capcontrol.c',
      '140 capcontrol.c',
    ]);
  });
});

describe('an inverter control', () => {
  const CURVES = `new xycurve.vv xarray=[0.9 0.98 1.02 1.08 1.2] yarray=[0.6 0 0 -0.6 -0.6]
    new xycurve.vw xarray=[1 1.04 1.08] yarray=[1 1 0]\n`;
  const PV = 'new pvsystem.p bus1=s pmpp=800 kva=1000';
  const VAR = 'mode=voltvar vvc_curve1=vv';
  const WATT = 'mode=voltwatt voltwatt_curve=vw';

  // At 1.06 pu the curves give −0.4 and 0.5.
  it.each([
    ['', VAR, 800, -0.4 * 600],
    ['', `${VAR} refreactivepower=varmax`, 800, -400],
    ['kvarmaxabs=500', `${VAR} refreactivepower=varmax`, 800, -200],
    ['pmpp=960', `${VAR} refreactivepower=varmax`, 916.5, -400],
    ['pmpp=960 wattpriority=y', `${VAR} refreactivepower=varmax`, 960, -280],
    ['', `${VAR} monbus=[s.1.2] monbusesvbase=[${(12_470 * 1.06) / 0.94}]`, 800, 0.3 * 600],
    ['', WATT, 400, 0],
    ['pf=0.8', WATT, 400, 300],
    ['irradiance=0.4', WATT, 320, 0],
    ['irradiance=0.4', `${WATT} voltwattyaxis=pavailablepu`, 160, 0],
    ['%pmpp=50', `${WATT} voltwattyaxis=pctpmpppu`, 200, 0],
    ['', `${WATT} voltwattyaxis=kvaratingpu`, 500, 0],
    ['', 'combimode=vv_vw vvc_curve1=vv voltwatt_curve=vw', 400, -0.4 * 916.5],
    ['\nnew pvsystem.q like=p', `${WATT} derlist=[pvsystem.q]`, 1200, 0],
    ['\nnew storage.b bus1=s kwrated=100 state=discharging', WATT, 450, 0],
    ['', `${WATT}\nnew pvsystem.q like=p`, 1200, 0],
    ['', `${WATT}\nset controlmode=off`, 800, 0],
  ])('of PV with %j and %j gives %d kW and %d kvar', (pv, control, kw, kvar) => {
    const solution = solved(`${STIFF}~ pu=1.06\n${CURVES + PV} ${pv}\nnew invcontrol.i ${control}`);
    expect(-solution.sourceKw).toBeCloseTo(kw, 0);
    expect(-solution.sourceKvar).toBeCloseTo(kvar, 0);
  });

  it('finds the voltage at which twenty steep curves and a weak line agree', () => {
    const systems = Array.from({ length: 20 }, (_, n) => `new pvsystem.p${n} bus1=b pmpp=400`);
    const solution = solved(`${STIFF + CURVES + systems.join('\n')}
      new line.l s b r1=15.5501 r0=15.5501 x1=0 x0=0 c1=0 c0=0
      new invcontrol.i ${WATT}`);
    // The line gives P = 10,000·u·(u − 1) kW, and the curve P = 200,000·(1.08 − u).
    expect(puAt(solution, 'b')).toBeCloseTo((Math.sqrt(19 ** 2 + 4 * 21.6) - 19) / 2, 5);
  });
});

it.each([
  ['maxkvar=5000', 1.02, 1020],
  ['maxkvar=505', 1.01, 505],
])('a generator of model 3 with %s holds %d pu', (limit, pu, kvar) => {
  // The reactance gives Q = 50,000·u·(u − 1) kvar.
  const solution = solved(`${STIFF} new reactor.x s b x=3.11002
    new generator.g bus1=b kw=0 model=3 vpu=1.02 ${limit}`);
  expect(puAt(solution, 'b')).toBeCloseTo(pu, 5);
  expect(-solution.sourceKvar).toBeCloseTo(kvar / pu, 0);
});
