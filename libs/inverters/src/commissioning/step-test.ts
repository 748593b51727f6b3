import { type BatteryResponse, floorTo, messageOf } from '@sunkeel/contracts';
import { isLasting } from '@sunkeel/sunspec';
import type { Device } from '../device.js';
import { fitResponse, type Sample } from './fit-response.js';

/** As in the gateway, so that the delay is the one that it will meet. */
const PHASE_MS = 100;
const LONGEST_STEP_SECONDS = 25;
const SHORTEST_REST_SECONDS = 2;
/** Of the step: less is no move, and the power has settled when it varies by no more. */
const MOVED = 0.3;
const SETTLED = 0.04;
/** The gains that `der.response` allows. */
const GAIN = { least: 0.5, most: 1.5 };
/** Watchdogs have been seen to run out a third late. */
const WATCHDOG_SLACK = 4 / 3;
const READINGS_AFTER_SILENCE = 3;
const RESTORE_ATTEMPTS = 3;

/** A monotonic time that is near Unix time. `sleep` rejects when the signal aborts. */
export interface Timing {
  nowMs(): number;
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

export interface StepTestOptions {
  stepKw: number;
  cycleSeconds: number;
  signal: AbortSignal;
  /** Hears what is about to be done. */
  say(text: string): void;
}

export interface StepTestResult {
  stepKw: number;
  /** What each step did to the power. */
  steps: { toldKw: number; measuredKw: number }[];
  /** -1 where the battery moves against the set-points as they are now configured. */
  sign: 1 | -1 | null;
  response: BatteryResponse | null;
  /** Null where it was not tried. */
  silence: { seconds: number; beforeKw: number; afterKw: number; letGo: boolean } | null;
  /** Why the battery should not be driven as it is. */
  problems: string[];
}

/** Moves a battery by a step each way, falls silent, and puts it back as it was, come what may. */
export class StepTest {
  private readonly samples: Sample[] = [];
  private lastTickMs: number | null = null;
  private written = false;

  constructor(
    private readonly battery: Device,
    private readonly timing: Timing,
    private readonly options: StepTestOptions,
  ) {}

  async run(): Promise<StepTestResult> {
    try {
      return await this.steps();
    } finally {
      if (this.written) await this.restore();
    }
  }

  private async steps(): Promise<StepTestResult> {
    const { stepKw, cycleSeconds } = this.options;
    // The last step is away from what the battery's own control does, so that a return to it shows.
    const lastKw = (await this.measure()) > 0 ? -stepKw : stepKw;
    const restKw = await this.hold(0);
    // Only the time at rest counts: before it the battery was on its way from its own control.
    this.samples.splice(0, this.samples.length - SHORTEST_REST_SECONDS / cycleSeconds);
    const first = { toldKw: -lastKw, measuredKw: (await this.hold(-lastKw)) - restKw };
    await this.hold(0);
    const heldKw = await this.hold(lastKw);
    const steps = [first, { toldKw: lastKw, measuredKw: heldKw - restKw }];

    const problems = problemsOf(steps);
    const result = { stepKw, steps, sign: null, response: null, silence: null, problems };
    if (problems.length > 0) return result;
    const { gain, ...timing } = fitResponse(this.samples, cycleSeconds);
    const response = { ...timing, gain: Math.min(GAIN.most, Math.max(GAIN.least, Math.abs(gain))) };
    const silence = await this.fallSilent(heldKw, response);
    if (silence && !silence.letGo) {
      problems.push(
        `The battery still held its set-point after ${silence.seconds} s of silence. ` +
          'If the gateway crashed, it would go on until it was full or empty.',
      );
    }
    return { ...result, sign: gain < 0 ? -1 : 1, response, silence };
  }

  /** Holds a set-point until the power has settled, and gives that power. */
  private async hold(toldKw: number): Promise<number> {
    const { stepKw, cycleSeconds, say } = this.options;
    say(`Telling the battery ${toldKw} kW.`);
    const isFirst = this.samples.length === 0;
    const start = this.samples.length;
    let fromKw: number | undefined;
    let cyclesToMove: number | undefined;
    for (;;) {
      const measuredKw = await this.cycle(toldKw);
      const cycles = this.samples.length - start;
      fromKw ??= measuredKw;
      const arrived = isFirst
        ? Math.abs(measuredKw) < MOVED * stepKw
        : Math.abs(measuredKw - fromKw) > MOVED * stepKw;
      if (arrived) cyclesToMove ??= cycles - 1;
      // A device that is slow to start may be as slow to renew its readings.
      const restCycles = Math.max(SHORTEST_REST_SECONDS / cycleSeconds, cyclesToMove ?? 0) + 1;
      const recent = this.samples.slice(-restCycles).flatMap((each) => each.measuredKw ?? []);
      const settled = Math.max(...recent) - Math.min(...recent) <= SETTLED * stepKw;
      const done = arrived && settled && cycles >= restCycles && recent.length > 1;
      if (done || cycles * cycleSeconds >= LONGEST_STEP_SECONDS) {
        return recent.reduce((sum, powerKw) => sum + powerKw) / recent.length;
      }
    }
  }

  /** Reads and then writes, early in the next cycle. */
  private async cycle(toldKw: number): Promise<number> {
    const { timing, samples, options } = this;
    const periodMs = 1000 * options.cycleSeconds;
    const nowMs = Math.max(timing.nowMs(), this.lastTickMs ?? -Infinity);
    const tickMs = floorTo(nowMs - PHASE_MS, periodMs) + periodMs + PHASE_MS;
    await timing.sleep(tickMs - timing.nowMs(), options.signal);
    const missed = (tickMs - (this.lastTickMs ?? tickMs)) / periodMs - 1;
    for (let n = 0; n < missed; n++) samples.push({ ...samples.at(-1)!, measuredKw: null });
    this.lastTickMs = tickMs;

    const measuredKw = await this.measure();
    options.signal.throwIfAborted();
    this.written = true;
    await this.battery.set(toldKw).catch((error: unknown) => {
      throw new Error(`the battery did not take ${toldKw} kW: ${messageOf(error)}`);
    });
    samples.push({ measuredKw, toldKw });
    return measuredKw;
  }

  private async fallSilent(
    beforeKw: number,
    { delaySeconds, lagSeconds, gain }: BatteryResponse,
  ): Promise<StepTestResult['silence']> {
    const { battery, timing, options } = this;
    const { watchdogSeconds } = battery.driver;
    if (watchdogSeconds === Infinity) return null;
    const seconds = Math.ceil(WATCHDOG_SLACK * watchdogSeconds + delaySeconds + 3 * lagSeconds);
    options.say(`Falling silent for ${seconds} s, as a gateway that has crashed would.`);
    // Not even a read, since on some devices any request restarts the timer.
    battery.link.hangUp();
    await timing.sleep(1000 * seconds, options.signal);
    for (let n = 1; ; n++) {
      const afterKw = await this.measure();
      const letGo = Math.abs(afterKw - beforeKw) > (gain * options.stepKw) / 2;
      if (letGo || n === READINGS_AFTER_SILENCE) return { seconds, beforeKw, afterKw, letGo };
      await timing.sleep(1000, options.signal);
    }
  }

  private async measure(): Promise<number> {
    const { power } = (await this.battery.readWithRetry()).battery!;
    if (power.value === null) throw new Error(`the battery ${power.fault ?? 'gives no power'}`);
    return power.value;
  }

  private async restore(): Promise<void> {
    const { battery, timing, options } = this;
    for (let attempt = 1; ; attempt++) {
      try {
        await battery.driver.restore();
        return options.say('The controls are back as they were found.');
      } catch (error) {
        const cause = isLasting(error) ? messageOf(error) : battery.failed(error);
        if (attempt < RESTORE_ATTEMPTS) await timing.sleep(1000);
        else throw new Error(`could not put the controls back, so check the device: ${cause}`);
      }
    }
  }
}

function problemsOf(steps: StepTestResult['steps']): string[] {
  const gains = steps.map(({ toldKw, measuredKw }) => measuredKw / toldKw);
  const problems = steps.flatMap(({ toldKw, measuredKw }, n) => {
    const gain = Math.abs(gains[n]);
    if (gain >= GAIN.least && gain <= GAIN.most) return [];
    const cause =
      gain > GAIN.most
        ? 'Check the scale of the set-point and of the reading.'
        : toldKw < 0
          ? 'It may be full, or not allowed to charge from the grid, or Modbus control may be off.'
          : 'It may be empty, or its inverter at full power, or Modbus control may be off.';
    return [`Told ${toldKw} kW, the battery moved by ${measuredKw.toFixed(2)} kW. ${cause}`];
  });
  if (problems.length === 0 && gains[0] * gains[1] < 0) {
    return ['The power moved the same way in both steps. Its reading may have no sign.'];
  }
  return problems;
}
