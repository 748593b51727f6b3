import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { ComplianceView } from '@sunkeel/contracts';
import { Link, Stat } from '../../parts/basics.js';
import { formatDuration, formatPercent, UNKNOWN } from '../../parts/format.js';
import { get } from '../../server/client.js';
import { clock } from '../../server/live.js';
import { placePath } from '../../server/site.js';
import { withQuery } from '../../state/address.js';
import { queryOf } from '../../time/period.js';
import { useCalendar } from '../../time/time.js';

const REFRESH_MS = 30_000;

/** Today's compliance of a zone, or of the feeder's sum. */
export function Compliance({ feeder, zone }: { feeder: string; zone: string | null }): ReactNode {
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
  const label = 'Within the ramp limit today';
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
      'judging needs a minute of telemetry'
    ) : (
      <>
        <span>{formatPercent(withoutBattery.compliance, 1)} without battery</span>
        <span className="more">
          {over}
          {over && unjudgedSeconds > 0 && ', '}
          {unjudgedSeconds > 0 && `${formatDuration(unjudgedSeconds)} not judged`}
        </span>
      </>
    );
  return (
    <Stat wide label={label} note={note}>
      {formatPercent(withBattery.compliance, 1)}
    </Stat>
  );
}
