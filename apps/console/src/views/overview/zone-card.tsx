import type { ReactNode } from 'react';
import type { TraceView, WindowView } from '@sunkeel/contracts';
import { gatewayProblem, ModeBadge } from '../../parts/badges.js';
import { Badge, Loaded, Stat } from '../../parts/basics.js';
import { Export } from '../../parts/fields.js';
import { formatNumber } from '../../parts/format.js';
import { ZonePlots } from '../../plots/zone-plots.js';
import { type Feeder, isControlled, placePath, type Zone } from '../../server/site.js';
import type { Query } from '../../server/queries.js';
import { queryOf, zoomTo } from '../../time/period.js';
import { Compliance } from './compliance.js';
import { DerReadings } from './der-readings.js';
import type { ZoneHistory } from './zone-history.js';

interface ZoneCardProps {
  feeder: Feeder;
  zone: Zone;
  history: Query<ZoneHistory>;
  state: WindowView | undefined;
}

export function ZoneCard({ feeder, zone, history, state }: ZoneCardProps): ReactNode {
  const { der } = zone;
  const problem = state && gatewayProblem(state.gateway);
  return (
    <section className="card zone" aria-label={`Zone ${zone.id}`}>
      <div>
        <header>
          <h2>{zone.id}</h2>
          <span className="muted">{der?.id ?? 'no DER'}</span>
          {state && der && isControlled(der) && <ModeBadge mode={state.mode} stop={state.stop} />}
          {problem && (
            <Badge tone="bad">
              {problem === 'Bad readings' ? problem : `Gateway ${problem.toLowerCase()}`}
            </Badge>
          )}
          {feeder.stale && <Badge tone="warn">Stale</Badge>}
        </header>
        <dl>
          {der ? (
            <DerReadings der={der} state={state} />
          ) : (
            <ZonePower trace={history.data?.trace} />
          )}
          {der && der.rules.length > 0 && (
            <Compliance
              feeder={feeder.id}
              zone={zone.id}
              rules={der.rules}
              battery={der.batteryKw > 0}
            />
          )}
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
              battery={Boolean(der?.batteryKw)}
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
