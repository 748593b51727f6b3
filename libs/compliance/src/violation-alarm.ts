import { minuteRule, RAMP_LIMIT_RULE, type ViolationCause } from '@sunkeel/contracts';
import { isExportRule, kindOf, type Means, type Rule } from '@sunkeel/rules';
import type { Violation } from './violations.js';

/** A violation raises an alarm once it has lasted this long, or has gone this far over the limit. */
const ALARM = { seconds: 5, share: 0.1 };
/** A rule with `passPercent` expects some broken seconds, so only this many in one violation do. */
const LENIENT_ALARM_SECONDS = 30;

type Extent = Pick<Violation, 'seconds' | 'worstRampKw' | 'limitKw' | 'direction' | 'cause'> &
  Partial<Pick<Violation, 'excess'>>;

/** The rule that was broken, and what there was to keep it with. By default a battery's ramp limit. */
export interface Setting {
  rule?: Rule;
  means?: Means;
}

export function deservesAlarm(
  { cause, seconds, worstRampKw, limitKw }: Extent,
  { rule, means }: Setting = {},
): boolean {
  if (cause === 'shadow') return false;
  if ((rule?.passPercent ?? 100) < 100) return seconds >= LENIENT_ALARM_SECONDS;
  // An export limit may be 0 kW, so the excess over it counts in shares of the rating.
  const scaleKw = rule && means && isExportRule(rule) ? means.pvKw : limitKw;
  return seconds >= ALARM.seconds || worstRampKw > limitKw + ALARM.share * scaleKw;
}

/** What the power did, as in "fell by 31 kW in a minute, against a limit of 20 kW". */
export function excessOf({ excess, worstRampKw, limitKw, direction }: Extent): string {
  if (excess) return excess;
  const rule = minuteRule(limitKw);
  return kindOf(rule).describeExcess(rule, direction === 'down' ? -worstRampKw : worstRampKw);
}

function causeText({ cause, direction }: Extent, means: Means | undefined): string {
  const battery = means?.batteryKw !== 0;
  const curtails = direction === 'up' && means?.curtails;
  const actors = [battery && 'battery', curtails && 'limit on the PV'].filter(Boolean);
  const texts: Record<ViolationCause, string> = {
    shadow: 'Control was in shadow',
    stopped: battery ? 'The battery was stopped' : 'Control was stopped',
    offline: 'The gateway or one of its devices was not answering',
    export: 'An export rule forced it',
    empty: 'The battery was running out of charge',
    full: 'The battery was running out of room',
    power: battery ? 'The battery was at its power limit' : 'There is no battery to hold it back',
    late: `The ${actors.join(' and the ') || 'gateway'} answered too late`,
  };
  return texts[cause];
}

/** `subject` is what broke the rule, such as "der1". */
export function violationText(
  subject: string,
  violation: Extent,
  { rule, means }: Setting = {},
): string {
  const what = rule && isExportRule(rule) ? subject : `the output of ${subject}`;
  const broken = `The rule "${rule?.id ?? RAMP_LIMIT_RULE}" was broken`;
  return `${broken}: ${what} ${excessOf(violation)}. ${causeText(violation, means)}.`;
}
