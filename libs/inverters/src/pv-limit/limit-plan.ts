import { LOWEST_PV_LIMIT } from '@sunkeel/contracts';
import { type LimitSettings, type LimitTimer, NO_LIMIT_PERCENT } from '@sunkeel/sunspec';
import type { Leftover } from './found-limits.js';

const LOWEST_PERCENT = 100 * LOWEST_PV_LIMIT;
/** A quotient that is this little short of a step is not rounded down a whole step. */
const ROUNDING_SLACK = 1e-9;

/** The settings to write, and what they leave on the inverter once the gateway is gone. */
export interface LimitPlan {
  settings: LimitSettings & { percent: number; timerSeconds: number };
  leftover: Leftover;
}

/** The percent for a power, rounded down to a step of ten to the power of `scale`. */
export function percentFor(powerKw: number, ratingKw: number, scale: number): number {
  const stepsPerPercent = 10 ** -scale;
  const percent = Math.min(NO_LIMIT_PERCENT, (100 * powerKw) / ratingKw);
  const steps = Math.floor(percent * stepsPerPercent + ROUNDING_SLACK);
  return Math.max(steps, Math.ceil(LOWEST_PERCENT * stepsPerPercent)) / stepsPerPercent;
}

/** A limit that is renewed each cycle. `afterPercent` is to hold when the renewals end. */
export function drivenPlan(
  percent: number,
  afterPercent: number,
  timer: LimitTimer,
  seconds: number,
): LimitPlan {
  // A timer that removes the limit is of use only where no limit has to remain.
  const timed = timer === 'reverts' || (timer === 'removes' && afterPercent === NO_LIMIT_PERCENT);
  const timerSeconds = timed ? seconds : 0;
  return {
    settings: settingsOf(percent, afterPercent, timerSeconds),
    leftover: { percents: timed ? [afterPercent] : [], timerSeconds, anyPercent: !timed },
  };
}

/** A limit that stays by itself. */
export function standingPlan(percent: number): LimitPlan {
  return {
    settings: settingsOf(percent, percent, 0),
    leftover: { percents: [percent], timerSeconds: 0, anyPercent: false },
  };
}

/** What may be left while one plan replaces another. */
export function eitherOf(before: Leftover | null, after: Leftover): Leftover {
  if (before === null) return after;
  return {
    percents: [...new Set([...before.percents, ...after.percents])],
    timerSeconds: after.timerSeconds || before.timerSeconds,
    anyPercent: before.anyPercent || after.anyPercent,
  };
}

function settingsOf(
  percent: number,
  revertPercent: number,
  timerSeconds: number,
): LimitPlan['settings'] {
  const revertEnable = revertPercent < NO_LIMIT_PERCENT ? 1 : 0;
  const atOnce = { windowSeconds: 0, rampSeconds: 0 };
  return { percent, enable: 1, timerSeconds, revertPercent, revertEnable, ...atOnce };
}
