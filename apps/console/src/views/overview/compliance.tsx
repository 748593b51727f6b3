import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { ComplianceView, RuleRecord, RuleView } from '@sunkeel/contracts';
import { Link, Stat } from '../../parts/basics.js';
import { formatDuration, formatPercent, UNKNOWN } from '../../parts/format.js';
import { complianceLabel, isMinuteRule } from '../../parts/rules.js';
import { get } from '../../server/client.js';
import { clock } from '../../server/live.js';
import { placePath } from '../../server/site.js';
import { withQuery } from '../../state/address.js';
import { queryOf } from '../../time/period.js';
import { useCalendar } from '../../time/time.js';

const REFRESH_MS = 30_000;

interface ComplianceProps {
  feeder: string;
  zone: string | null;
  rules: RuleView[];
  battery: boolean;
}

/** Today's compliance of a zone, or of the feeder's sum. */
export function Compliance({ feeder, zone, rules, battery }: ComplianceProps): ReactNode {
  const calendar = useCalendar();
  const today = (): { from: string; to: string } => {
    const toMs = clock.value.nowMs;
    return queryOf({ fromMs: calendar.startOfDay(toMs - 1), toMs });
  };
  const { data, failureReason } = useQuery({
    queryKey: ['compliance', feeder, zone, calendar.zone],
    queryFn: () => get<ComplianceView>(`${placePath(feeder, zone)}/compliance`, today()),
    refetchInterval: Math.max(3000, REFRESH_MS / clock.value.speed),
  });
  const label = `${complianceLabel(rules)} today`;
  if (!data || failureReason)
    return (
      <Stat wide label={label}>
        {UNKNOWN}
      </Stat>
    );
  const { judgedSeconds, unjudgedSeconds, withBattery, withoutBattery } = data;
  const over = withBattery.violationSeconds > 0 && (
    <Link to={withQuery('/violations', { feeder, zone, from: today().from })} className="over">
      {formatDuration(withBattery.violationSeconds)} over
    </Link>
  );
  const note =
    judgedSeconds === 0 ? (
      'nothing could be judged yet'
    ) : (
      <>
        {battery && <span>{formatPercent(withoutBattery.compliance, 1)} without battery</span>}
        <span className="more">
          {over}
          {over && unjudgedSeconds > 0 && ', '}
          {unjudgedSeconds > 0 && `${formatDuration(unjudgedSeconds)} not judged`}
        </span>
      </>
    );
  return (
    <>
      <Stat wide label={label} note={note}>
        {formatPercent(withBattery.compliance, 1)}
      </Stat>
      {!rules.every(isMinuteRule) &&
        data.rules.map((record) => <RuleToday key={record.id} {...record} />)}
    </>
  );
}

function RuleToday({ id, rule, compliance }: RuleRecord): ReactNode {
  return (
    rule && (
      <Stat wide words label={`Rule “${id}”`} note={rule.text}>
        {compliance === null ? 'Not judged today' : `Kept ${formatPercent(compliance, 1)}`}
      </Stat>
    )
  );
}
