/** Version 0.2 judged only moves over a minute, and called them ramps. */
import { minuteRule } from '@sunkeel/contracts';
import { RuleJudge } from '@sunkeel/rules';
import { sumOf } from '../../compliance/src/ramp-meter.js';
import { type Verdict, verdictOf } from '../../compliance/src/rule-meter.js';
import type { RuleWatch } from '../../compliance/src/subject-judge.js';
import { type Tally, tallyVerdicts } from '../../compliance/src/tally.js';
import type { Move } from '../../compliance/src/zone-trail.js';

export function sumOfRamps(ramps: readonly (Move | null)[]): Move | null {
  return ramps.every((ramp) => ramp !== null) ? sumOf(ramps) : null;
}

export function breaksLimit(ramp: Move, limitKw: number): boolean {
  return verdictOn(ramp, limitKw).broken;
}

export function tallyRamp(tally: Tally, ramp: Move, limitKw: number, seconds: number): void {
  const { pvKw } = ramp;
  const bare =
    pvKw === null
      ? null
      : verdictOn({ ...ramp, outputKw: pvKw, source: 'telemetry', doubtKw: 0 }, limitKw);
  const watch = { verdict: verdictOn(ramp, limitKw), bare } as RuleWatch;
  tallyVerdicts(tally, [watch], watch, seconds);
}

/** The ramp is judged as a series of two powers that lie a minute apart. No rating enters into that. */
function verdictOn(ramp: Move, limitKw: number): Verdict {
  const judge = new RuleJudge(minuteRule(limitKw), Infinity, 60);
  judge.measure(0);
  judge.measure(ramp.outputKw);
  return verdictOf(judge, ramp);
}
