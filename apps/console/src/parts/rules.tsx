import type { ReactNode } from 'react';
import type { RuleRecord, RuleView, TelemetryMessage } from '@sunkeel/contracts';
import { Badge } from './basics.js';
import { sentenceCase, UNKNOWN } from './format.js';

/** The rule that a limit per minute stands for. */
const MINUTE_RULE = 'ramp-limit';

/** The words for telemetry's `limitedBy`. A gateway may send others, which are shown as they come. */
const LIMITS: Partial<Record<string, string>> = {
  ramp: 'Ramp rule',
  export: 'Export rule',
  reserve: 'Charge reserve',
  target: 'Feeder’s target',
  power: 'Battery’s power',
  'min-soc': 'Lowest charge',
  'max-soc': 'Highest charge',
  pv: 'Too little solar',
  'device-power': 'Inverter’s power limit',
  'device-soc': 'Inverter’s charge limit',
  'unknown-pv': 'Solar unknown',
  'unknown-soc': 'Charge unknown',
  stop: 'Stop',
};

export function isMinuteRule({ id }: Pick<RuleView, 'id'>): boolean {
  return id === MINUTE_RULE;
}

/** What a share of compliance with these rules is called. */
export function complianceLabel(rules: readonly Pick<RuleView, 'id'>[]): string {
  return rules.every(isMinuteRule) ? 'Within the ramp limit' : 'Within the rules';
}

/** What binds a DER now. */
export function boundByText(telemetry: TelemetryMessage | null | undefined): string {
  if (!telemetry) return UNKNOWN;
  const { limitedBy, rule } = telemetry;
  if (!limitedBy) return 'Nothing';
  const words = Object.hasOwn(LIMITS, limitedBy) ? LIMITS[limitedBy]! : sentenceCase(limitedBy);
  return rule && rule !== MINUTE_RULE ? `${words} “${rule}”` : words;
}

/** Whether a rule held in the share of daylight that it asks for. */
export function PassBadge({ meetsPassPercent }: RuleRecord): ReactNode {
  if (meetsPassPercent === null) return UNKNOWN;
  return (
    <Badge tone={meetsPassPercent ? 'good' : 'bad'}>{meetsPassPercent ? 'Met' : 'Not met'}</Badge>
  );
}
