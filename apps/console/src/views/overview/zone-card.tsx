import type { ReactNode } from 'react';
import type { TraceView, WindowView } from '@sunkeel/contracts';
import { gatewayProblem, ModeBadge } from '../../parts/badges.js';
import { Badge, Loaded, Meter, Stat } from '../../parts/basics.js';
import { Export } from '../../parts/fields.js';
import { formatNumber, formatPercent } from '../../parts/format.js';
import { ZonePlots } from '../../plots/zone-plots.js';
import { type Feeder, limitKwOf, placePath, type Zone } from '../../server/site.js';
import type { Query } from '../../server/queries.js';
import { queryOf, zoomTo } from '../../time/period.js';
import { Compliance } from './compliance.js';
import type { ZoneHistory } from './zone-history.js';

const IDLE_KW = 0.5;

interface ZoneCardProps {
  feeder: Feeder;
  zone: Zone;
  history: Query<ZoneHistory>;
  state: WindowView | undefined;
}

export function ZoneCard({ feeder, zone, history, state }: ZoneCardProps): ReactNode {
  const [limitKw, battery] = [limitKwOf(feeder, zone), Boolean(zone.der?.batteryKw)];
  const problem = state && gatewayProblem(state.gateway);
  return (
    <section className="card zone" aria-label={`Zone ${zone.id}`}>
      <div>
        <header>
          <h2>{zone.id}</h2>
          <span className="muted">{zone.der?.id ?? 'no DER'}</span>
          {state && battery && <ModeBadge mode={state.mode} stop={state.stop} />}
          {problem && <Badge tone="bad">Gateway {problem.toLowerCase()}</Badge>}
          {feeder.stale && <Badge tone="warn">Stale</Badge>}
        </header>
        <dl>
          {zone.der ? (
            <Readings state={state} battery={battery} />
          ) : (
            <ZonePower trace={history.data?.trace} />
          )}
          {limitKw !== undefined && <Compliance feeder={feeder.id} zone={zone.id} />}
        </dl>
        {history.data && (
          <div className="samples">
            <Export
              file={`${placePath(feeder.id, zone.id).slice(1)}/power.csv`}
              filter={{ ...queryOf(history.data.bounds), order: 'asc' }}
              label="Export samples"
            />
          </div>
        )}
      </div>
      <div className="zone-plots">
        <Loaded query={history}>
          {(data) => (
            <ZonePlots
              {...data}
              name={`zone ${zone.id}`}
              {...{ limitKw, battery }}
              height={104}
              onZoom={zoomTo}
            />
          )}
        </Loaded>
      </div>
    </section>
  );
}

function ZonePower({ trace }: { trace: TraceView | undefined }): ReactNode {
  return (
    <Stat label="Zone power" note="last on the plot">
      {formatNumber(
        trace?.series.pKw.max.findLast((kw) => kw !== null),
        0,
        'kW',
      )}
    </Stat>
  );
}

export function BatteryPower({
  label,
  batteryKw,
}: {
  label: string;
  batteryKw: number | null;
}): ReactNode {
  const flow = (kw: number): string => {
    if (Math.abs(kw) < IDLE_KW) return 'idle';
    return kw > 0 ? 'discharging' : 'charging';
  };
  return (
    <Stat label={label} note={batteryKw === null ? 'unknown' : flow(batteryKw)}>
      {formatNumber(batteryKw && Math.abs(batteryKw), 0, 'kW')}
    </Stat>
  );
}

function Readings({
  state,
  battery,
}: {
  state: WindowView | undefined;
  battery: boolean;
}): ReactNode {
  const {
    pvKw = null,
    batteryKw = null,
    soc = null,
    windowSeconds,
  } = state?.gateway.telemetry ?? {};
  if (!battery)
    return (
      <Stat label="Output" note="no battery">
        {formatNumber(pvKw, 0, 'kW')}
      </Stat>
    );
  const outputKw = pvKw === null || batteryKw === null ? null : pvKw + batteryKw;
  const asked = state?.mode !== 'stop' && state?.windowSeconds !== windowSeconds;
  return (
    <>
      <Stat label="Output" note={`solar ${formatNumber(pvKw, 0, 'kW')}`}>
        {formatNumber(outputKw, 0, 'kW')}
      </Stat>
      <BatteryPower label="Battery" batteryKw={batteryKw} />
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
