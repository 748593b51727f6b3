import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { type DerConfig, derSchema, InputError } from '@sunkeel/contracts';
import {
  type Device,
  type DeviceSurvey,
  StepTest,
  type StepTestResult,
  type Timing,
} from '@sunkeel/inverters';
import { warn } from '../printing.js';
import type { CommissionOptions } from './commission-target.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Of the battery's power. */
const USUAL_STEP = 0.1;
/** The charge must be this far from its limits, or one of the steps may not be followed. */
const SOC_MARGIN = 0.02;

export const WALL_TIMING: Timing = {
  nowMs: () => performance.timeOrigin + performance.now(),
  sleep: (ms, signal) => sleep(Math.max(0, ms), undefined, { signal }),
};

/** The size of the step. It throws where the battery must not be moved now. */
export function stepOf(
  { battery, unable }: DeviceSurvey,
  der: Partial<DerConfig>,
  batteryKw: number | null,
  options: CommissionOptions,
): number {
  const { soc, local, limits, power } = battery!;
  const refuse = (cause: string): never => {
    throw new Error(`the battery is not moved: ${cause}`);
  };
  if (unable !== null) refuse(unable);
  if (local) refuse('it is in local control. If it always says so, give --ignore-local-control');
  const fault = soc.fault ?? power.fault;
  if (fault !== null) refuse(`it ${fault}`);
  const lowest = Math.max(derSchema.shape.minSoc.parse(der.minSoc), limits?.minSoc ?? 0);
  const highest = Math.min(derSchema.shape.maxSoc.parse(der.maxSoc), limits?.maxSoc ?? 1);
  const [now, from, to] = [soc.value!, lowest + SOC_MARGIN, highest - SOC_MARGIN].map((share) =>
    Math.round(100 * share),
  );
  if (now < from || now > to)
    refuse(`its charge is ${now} %, and the test needs ${from} to ${to} %`);
  if (batteryKw === null) {
    throw new InputError("The device does not give its battery's power. Give --battery-kw.");
  }
  const { stepKw = Number((USUAL_STEP * batteryKw).toPrecision(3)) } = options;
  if (stepKw <= batteryKw) return stepKw;
  throw new InputError(`--step-kw is more than the battery's ${batteryKw} kW.`);
}

export async function confirm(place: string, stepKw: number): Promise<void> {
  warn(
    `This takes control of the battery at ${place} for a minute or two: 0 kW, then ${stepKw} kW ` +
      'each way.\nStop its gateway and any other controller first. Ctrl-C puts it back as it was.',
  );
  process.stderr.write('Type "yes" to go on: ');
  const lines = createInterface({ input: process.stdin });
  const { value: answer = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write('\n');
  if (!/^y(es)?$/i.test(answer.trim())) {
    throw new InputError('Not confirmed, so nothing was written. A script can give --yes.');
  }
}

/** Null when a signal ended it. Further signals are ignored until the controls are back. */
export async function runStepTest(
  battery: Device,
  stepKw: number,
  cycleSeconds: number,
): Promise<StepTestResult | null> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  // A terminal or a pipe that has gone must not end the process with the battery still driven.
  process.stderr.on('error', interrupt);
  try {
    const options = { stepKw, cycleSeconds, signal: interruption.signal, say: warn };
    return await new StepTest(battery, WALL_TIMING, options).run();
  } catch (error) {
    if ((error as Error).name === 'AbortError') return null;
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
