import type { ReactNode } from 'react';
import type { PmuHealth, WindowView } from '@sunkeel/contracts';
import { GatewayBadge, gatewayProblem } from '../../parts/badges.js';
import { Badge, Card, Heading, Link, Loaded, Meter } from '../../parts/basics.js';
import { Search, useSearch } from '../../parts/fields.js';
import { formatNumber, formatPercent, UNKNOWN, sentenceCase } from '../../parts/format.js';
import { boundByText } from '../../parts/rules.js';
import { type Column, Paged, Table } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { useItems } from '../../server/queries.js';
import { Time } from '../../time/time.js';
import { Alarms } from './alarms.js';

const REFRESH_MS = 3000;
const DEVICES_A_PAGE = 10;

/** A total, with its parts in the tooltip. */
function Total({ of }: { of: Record<string, number> }): ReactNode {
  const parts = Object.entries(of).filter(([, number]) => number > 0);
  return (
    <span className="above-link" title={parts.map((part) => part.join(' ')).join(', ')}>
      {formatNumber(parts.reduce((sum, [, number]) => sum + number, 0))}
    </span>
  );
}

function isHealthy({ connection, problem }: PmuHealth): boolean {
  return connection === 'streaming' && problem === null;
}

const PMU_COLUMNS: Column<PmuHealth>[] = [
  {
    title: 'PMU',
    cell: ({ pmu }) => (
      <Link to={`/devices/${pmu}`} className="row-link">
        <b>{pmu}</b>
      </Link>
    ),
  },
  {
    title: 'Link',
    cell: (pmu) => (
      <>
        <Badge tone={isHealthy(pmu) ? 'good' : 'bad'}>{sentenceCase(pmu.connection)}</Badge>
        {pmu.problem && <div className="problem">{pmu.problem}</div>}
      </>
    ),
  },
  {
    title: 'Frames/s',
    kind: 'number',
    cell: (pmu) => `${formatNumber(pmu.rateHz, 1)} of ${formatNumber(pmu.configuredRateHz)}`,
  },
  { title: 'Complete', kind: 'number', cell: (pmu) => formatPercent(pmu.completeness, 1) },
  { title: 'Latency', kind: 'number', cell: (pmu) => formatNumber(pmu.latencyMs, 0, 'ms') },
  { title: 'Screened', kind: 'number', cell: (pmu) => <Total of={pmu.screened} /> },
  { title: 'Errors', kind: 'number', cell: (pmu) => <Total of={pmu.errors} /> },
  {
    title: 'Last good frame',
    kind: 'number',
    cell: ({ lastGoodFrameAt: at }) => (at ? <Time at={at} /> : UNKNOWN),
  },
];

const GATEWAY_COLUMNS: Column<WindowView>[] = [
  { title: 'DER', cell: ({ der }) => <b>{der}</b> },
  {
    title: 'Link',
    cell: ({ gateway }) => (
      <>
        <GatewayBadge gateway={gateway} />
        {gateway.telemetry?.fault && <div className="problem">{gateway.telemetry.fault}</div>}
        {gateway.telemetry?.badReadings && (
          <div className="problem">{gateway.telemetry.badReadings}</div>
        )}
      </>
    ),
  },
  { title: 'Zone', cell: ({ feeder, zone }) => `${feeder} / ${zone}` },
  { title: 'State', cell: ({ gateway }) => sentenceCase(gateway.telemetry?.state ?? UNKNOWN) },
  { title: 'Limited by', cell: ({ gateway }) => boundByText(gateway.telemetry) },
  {
    title: 'Battery',
    kind: 'number',
    cell: ({ gateway }) => formatNumber(gateway.telemetry?.batteryKw, 1, 'kW'),
  },
  {
    title: 'Charge',
    kind: 'number',
    cell: ({ gateway: { telemetry } }) => (
      <>
        {typeof telemetry?.soc === 'number' && <Meter share={telemetry.soc} />}{' '}
        {formatPercent(telemetry?.soc)}
      </>
    ),
  },
  {
    title: 'Last telemetry',
    kind: 'number',
    cell: ({ gateway: { telemetry } }) => (telemetry ? <Time at={telemetry.time} /> : UNKNOWN),
  },
];

export function Devices(): ReactNode {
  const { health } = useSite();
  return (
    <>
      <Heading title="Devices">
        <Search label="Find devices" />
        <div className="tools" role="group" aria-label="Services">
          <span className="muted">Services</span>
          {health.services.map(({ service, ok, failing }) => (
            <Badge key={service} tone={ok ? 'good' : 'bad'}>
              {ok ? service : `${service}: ${failing.join(', ')}`}
            </Badge>
          ))}
        </div>
      </Heading>
      <Alarms />
      <DeviceList
        title="PMUs"
        path="/pmus"
        columns={PMU_COLUMNS}
        idOf={({ pmu }) => pmu}
        isHealthy={isHealthy}
      />
      <DeviceList
        title="Gateways"
        path="/windows"
        columns={GATEWAY_COLUMNS}
        idOf={({ der }) => der}
        isHealthy={({ gateway }) => gatewayProblem(gateway) === null}
      />
    </>
  );
}

interface DeviceListProps<Device> {
  title: string;
  path: string;
  columns: Column<Device>[];
  idOf(device: Device): string;
  isHealthy(device: Device): boolean;
}

/** Devices with a problem come first. */
function DeviceList<Device>({
  title,
  path,
  columns,
  idOf,
  ...rest
}: DeviceListProps<Device>): ReactNode {
  const query = useItems<Device>(path, {}, { everyMs: REFRESH_MS });
  const matches = useSearch();
  const all = query.data ?? [];
  const found = all
    .filter((device) => matches(idOf(device)))
    .sort((a, b) => Number(rest.isHealthy(a)) - Number(rest.isHealthy(b)));
  const note = all.length > 0 && `${all.filter(rest.isHealthy).length} of ${all.length} healthy`;
  const empty = all.length > 0 ? 'None matches.' : 'No running service reports any.';
  return (
    <Card title={title} tools={<span className="muted">{note}</span>}>
      <Loaded query={query}>
        {() => (
          <Paged all={found} size={DEVICES_A_PAGE} name={title.toLowerCase()}>
            {(rows) => <Table columns={columns} rows={rows} keyOf={idOf} empty={empty} />}
          </Paged>
        )}
      </Loaded>
    </Card>
  );
}
