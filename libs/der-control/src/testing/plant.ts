import { derSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { type ControlInput, type ControlOutput, DerController } from '../index.js';

export const MINUTE = { id: 'minute', kind: 'change', spanSeconds: 60, upKw: 20, downKw: 20 };
export const CURTAILMENT = { delaySeconds: 2, lagSeconds: 1 };
export const NO_BATTERY = { batteryKw: 0, batteryKwh: 0 };

export interface Script {
  /** Beside 200 kW of PV, and a battery of 200 kW and 40 kWh. */
  der?: object;
  soc?: number;
  loadKw?: (second: number) => number;
  /** The limit that the PV inverter makes of one that is written. */
  limitKw?: (writtenKw: number) => number;
  /** A limit that stands on the PV inverter at the start. */
  firstLimitKw?: number;
  /** The share of the sun that the PV inverter passes on. */
  running?: (second: number) => number;
  /** Changes a second's input, after the plant has filled in its true readings. */
  input?: (
    second: number,
    input: ControlInput,
    controller: DerController,
  ) => Partial<ControlInput> | false | void;
}

export const derOf = (change: object = {}) =>
  derSchema.parse({ id: 'd', pvKw: 200, batteryKw: 200, batteryKwh: 40, ...change });

/** The controller on a late, lossy battery and a late PV limit, written apart from the product's plant. */
export function play(sunKw: number[], script: Script = {}) {
  const der = derOf(script.der);
  const controller = new DerController(der);
  const series = () => [] as number[];
  const run = {
    sun: series(),
    pv: series(),
    battery: series(),
    output: series(),
    exported: series(),
    soc: series(),
  };
  const orders: ControlOutput[] = [];
  const bad: string[] = [];
  const read = (kw: number) => Math.round((2000 * kw) / der.pvKw) * (der.pvKw / 2000);
  let [offeredKw, capKw, batteryKw, soc] = [
    sunKw[0],
    script.firstLimitKw ?? der.pvKw,
    0,
    script.soc ?? 0.5,
  ];
  for (const [k, kw] of sunKw.entries()) {
    offeredKw += (1 - Math.exp(-1 / 5)) * (kw - offeredKw);
    const writtenKw = (k < 2 ? script.firstLimitKw : orders[k - 2].pvLimitKw) ?? der.pvKw;
    capKw += (1 - Math.exp(-1)) * ((script.limitKw?.(writtenKw) ?? writtenKw) - capKw);
    const pvKw = Math.min(offeredKw * (script.running?.(k) ?? 1), capKw);
    batteryKw += (1 - Math.exp(-2)) * ((orders[k - 1]?.batteryKw ?? 0) - batteryKw);
    if (batteryKw > 0 ? soc <= 0.05 : soc >= 0.95) batteryKw = 0;
    if (batteryKw)
      soc -= (batteryKw > 0 ? batteryKw / 0.95 : batteryKw * 0.95) / 3600 / der.batteryKwh;
    const exportKw = pvKw + batteryKw - (script.loadKw?.(k) ?? 0);
    const input = {
      pvKw: read(pvKw),
      batteryKw: read(batteryKw),
      soc: Math.round(100 * soc) / 100,
      exportKw: script.loadKw ? read(exportKw) : null,
    };
    orders.push(controller.step({ ...input, ...script.input?.(k, input, controller) }));
    bad.push(controller.state.badReadings.map(({ reading, why }) => `${reading} ${why}`).join());
    run.sun.push(offeredKw);
    run.pv.push(pvKw);
    run.battery.push(batteryKw);
    run.output.push(pvKw + batteryKw);
    run.exported.push(exportKw);
    run.soc.push(soc);
  }
  return { ...run, orders, bad };
}

export const steady = (kw: number, seconds: number): number[] => Array(seconds).fill(kw);

/** A straight line from one power to another. */
export function edge(fromKw: number, toKw: number, seconds: number): number[] {
  return Array.from({ length: seconds }, (_, k) => fromKw + ((toKw - fromKw) * (k + 1)) / seconds);
}

/** Sun and cloud in turn, with edges of 4 to 20 s. */
export function brokenCloud(seed: number, seconds: number): number[] {
  const random = new Random(seed);
  const sunKw = steady(180, 60);
  for (let n = 0; sunKw.length < seconds; n++) {
    const kw = n % 2 ? 170 + 30 * random.uniform() : 35 + 80 * random.uniform();
    sunKw.push(...edge(sunKw.at(-1)!, kw, Math.round(4 + 16 * random.uniform())));
    sunKw.push(...steady(kw, Math.round(300 * random.uniform() ** 2)));
  }
  return sunKw;
}

/** From dawn to dusk, with no cloud. */
export function clearSky(peakKw: number, seconds: number): number[] {
  return Array.from({ length: seconds }, (_, k) => peakKw * Math.sin((Math.PI * k) / seconds));
}

/** Each change over this many samples, with its sign. */
export function changes(values: number[], lag: number): number[] {
  return values.slice(lag).map((value, k) => value - values[k]);
}

/** The size of each change over this many samples. */
export const moves = (values: number[], lag: number) => changes(values, lag).map(Math.abs);
export const most = (values: number[]) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const largestMove = (values: number[], lag: number) => Math.max(most(moves(values, lag)), 0);
export const travel = (values: number[]) => moves(values, 1).reduce((sum, each) => sum + each, 0);
export const kwh = (powersKw: number[]) =>
  powersKw.reduce((sum, kw) => sum + Math.abs(kw), 0) / 3600;
export const secondsOver = (output: number[], limitKw = 20) =>
  moves(output, 60).filter((kw) => kw > limitKw).length;
