import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { ComplianceView, WindowView } from '@sunkeel/contracts';
import { gatewayProblem, ModeBadge } from '../../parts/badges.js';
import { Badge, Loaded, Meter, Stat } from '../../parts/basics.js';
import { formatNumber, formatPercent, UNKNOWN } from '../../parts/format.js';
import { ZonePlots } from '../../plots/zone-plots.js';
import { get } from '../../server/client.js';
import { clock } from '../../server/live.js';
import type { Feeder, Zone } from '../../server/site.js';
import type { Query } from '../../server/queries.js';
import { queryOf, zoomTo } from '../../time/period.js';
import { useCalendar } from '../../time/time.js';
import type { ZoneHistory } from './zone-history.js';

const COMPLIANCE_REFRESH_MS = 30_000;
const IDLE_KW = 0.5;

interface ZoneCardProps {
  feeder: Feeder;
  zone: Zone;
  history: Query<ZoneHistory>;
  state: WindowView | undefined;
}

export function ZoneCard({ feeder, zone, history, state }: ZoneCardProps): ReactNode {
  const path = `/feeders/${feeder.id}/zones/${zone.id}`;
  const problem = state && gatewayProblem(state.gateway);
  return (
    <section className="card zone" aria-label={`Zone ${zone.id}`}>
      <div>
        <header>
          <h2>{zone.id}</h2>
          <span className="muted">{zone.der?.id ?? 'no DER'}</span>
          {state && <ModeBadge mode={state.mode} stop={state.stop} />}
          {problem && <Badge tone="bad">Gateway {problem.toLowerCase()}</Badge>}
          {feeder.stale && <Badge tone="warn">Stale</Badge>}
        </header>
        <dl>
          <Readings state={state} />
          <Compliance path={path} />
        </dl>
      </div>
      <div className="zone-plots">
        <Loaded query={history}>
          {(data) => <ZonePlots {...data} zone={zone.id} height={134} onZoom={zoomTo} />}
        </Loaded>
      </div>
    </section>
  );
}

function Readings({ state }: Pick<ZoneCardProps, 'state'>): ReactNode {
  const {
    pvKw = null,
    batteryKw = null,
    soc = null,
    windowSeconds,
  } = state?.gateway.telemetry ?? {};
  const outputKw = pvKw === null || batteryKw === null ? null : pvKw + batteryKw;
  const flow = (kw: number): string => {
    if (Math.abs(kw) < IDLE_KW) return 'idle';
    return kw > 0 ? 'discharging' : 'charging';
  };
  const asked = state?.mode !== 'stop' && state?.windowSeconds !== windowSeconds;
  return (
    <>
      <Stat label="Output" note={`solar ${formatNumber(pvKw, 0, 'kW')}`}>
        {formatNumber(outputKw, 0, 'kW')}
      </Stat>
      <Stat label="Battery" note={batteryKw === null ? 'unknown' : flow(batteryKw)}>
        {formatNumber(batteryKw && Math.abs(batteryKw), 0, 'kW')}
      </Stat>
      <Stat
        label="Window"
        note={state && asked && `decided ${formatNumber(state.windowSeconds, 0, 's')}`}
      >
        {formatNumber(windowSeconds, 0, 's')}
      </Stat>
      <Stat label="Charge" note={soc !== null && <Meter share={soc} />}>
        {formatPercent(soc)}
      </Stat>
    </>
  );
}

function Compliance({ path }: { path: string }): ReactNode {
  const calendar = useCalendar();
  const { data, failureReason: error } = useQuery({
    queryKey: ['compliance', path, calendar.zone],
    queryFn: () => {
      const toMs = clock.value.nowMs;
      const today = queryOf({ fromMs: calendar.startOfDay(toMs - 1), toMs });
      return get<ComplianceView>(`${path}/compliance`, today);
    },
    refetchInterval: Math.max(3000, COMPLIANCE_REFRESH_MS / clock.value.speed),
  });
  const kept = (record: 'withBattery' | 'withoutBattery'): string =>
    data?.judgedSeconds && !error
      ? formatPercent(1 - data[record].violationSeconds / data.judgedSeconds, 1)
      : UNKNOWN;
  const note =
    data?.judgedSeconds === 0
      ? 'no telemetry to judge'
      : `${kept('withoutBattery')} without battery`;
  return (
    <Stat label="Within the ramp limit today" note={data && !error && note}>
      {kept('withBattery')}
    </Stat>
  );
}
