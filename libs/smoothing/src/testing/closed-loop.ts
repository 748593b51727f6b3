import { derSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { createSmoother, type SmootherInput } from '../index.js';

export interface Loop {
  /** The battery's own, in seconds. The smoother believes `der.response`: 1 s, 0.5 s and 1. */
  delay?: number;
  gain?: number;
  noiseKw?: number;
  soc?: number;
  der?: object;
  input?: (second: number) => Partial<SmootherInput>;
}

/** The adaptive smoother on a late, lossy battery, written apart from the product's plant. */
export function closedLoop(sunKw: number[], loop: Loop = {}) {
  const { delay = 1, gain = 1, noiseKw = 0 } = loop;
  const response = { delaySeconds: 1, lagSeconds: 0.5 };
  const der = derSchema.parse({
    id: 'd',
    pvKw: 200,
    batteryKw: 200,
    batteryKwh: 40,
    response,
    ...loop.der,
  });
  const smoother = createSmoother('adaptive', der);
  const random = new Random(7);
  const read = (kw: number) => Math.round(10 * (kw + noiseKw * random.normal())) / 10;
  const run = {
    pv: [] as number[],
    output: [] as number[],
    setpoint: [] as number[],
    soc: [] as number[],
  };
  let [pvKw, batteryKw, soc] = [sunKw[0], 0, loop.soc ?? 0.5];
  const follow = (askedKw = 0) => (batteryKw += (1 - Math.exp(-2)) * (gain * askedKw - batteryKw));
  for (const [k, kw] of sunKw.entries()) {
    pvKw += (1 - Math.exp(-1 / 5)) * (kw - pvKw);
    if (delay > 0) follow(run.setpoint[k - delay]);
    const readings = {
      pvKw: read(pvKw),
      batteryKw: read(batteryKw),
      soc: Math.round(100 * soc) / 100,
    };
    run.setpoint.push(
      smoother.step({ ...readings, windowSeconds: 1, ...loop.input?.(k) }).batteryKw,
    );
    if (delay === 0) follow(run.setpoint[k]);
    soc -= (batteryKw > 0 ? batteryKw / 0.95 : batteryKw * 0.95) / 3600 / der.batteryKwh;
    run.pv.push(pvKw);
    run.output.push(pvKw + batteryKw);
    run.soc.push(soc);
  }
  return run;
}

export {
  brokenCloud,
  edge,
  largestMove,
  moves,
  steady,
  travel,
} from '../../../der-control/src/testing/plant.js';
