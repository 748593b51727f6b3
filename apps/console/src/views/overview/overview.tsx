import type { ReactNode } from 'react';
import type { WindowView } from '@sunkeel/contracts';
import { Empty, Failure, Heading } from '../../parts/basics.js';
import { gatewayProblem } from '../../parts/badges.js';
import { FeederChoice, Search, useSearch } from '../../parts/fields.js';
import { Paged } from '../../parts/table.js';
import { PowerChoice } from '../../plots/zone-plots.js';
import { connected } from '../../server/live.js';
import { type Feeder, useFeeder, useWindows, type Zone } from '../../server/site.js';
import { useStore } from '../../state/store.js';
import { type Period, PeriodPicker, usePeriod } from '../../time/period.js';
import { Activity } from './activity.js';
import { Attention } from './attention.js';
import { SumCard } from './sum-card.js';
import { ZoneCard } from './zone-card.js';
import { useHistories } from './zone-history.js';

const ZONES_A_PAGE = 6;

export function Overview(): ReactNode {
  const feeder = useFeeder();
  const period = usePeriod('10m');
  const windows = useWindows(feeder);
  const online = useStore(connected);
  const matches = useSearch();
  const states = new Map(windows.data?.map((state) => [state.zone, state]));
  const paged = feeder.zones.length > ZONES_A_PAGE;
  const problemRank = ({ id }: Zone): number => {
    const state = states.get(id);
    return Number(paged && state !== undefined && gatewayProblem(state.gateway) !== null);
  };
  const zones = feeder.zones
    .filter(({ id, der }) => matches(id, der?.id ?? ''))
    .sort((a, b) => problemRank(b) - problemRank(a));
  return (
    <>
      <Heading title="Overview">
        <FeederChoice />
        {(paged || zones.length < feeder.zones.length) && <Search label="Find zones" />}
        <div className="tools">
          <PowerChoice />
          <PeriodPicker period={period} />
        </div>
      </Heading>
      <Attention />
      {windows.failureReason && online && (
        <Failure>Out of date. {windows.failureReason.message}</Failure>
      )}
      <div className="overview">
        <div className="stack">
          {feeder.limitKw !== undefined && (
            <SumCard {...{ feeder, period }} states={windows.data ?? []} />
          )}
          {zones.length === 0 && <Empty>No zone matches.</Empty>}
          <Paged all={zones} size={ZONES_A_PAGE}>
            {(shown) => <ZoneCards {...{ feeder, period, states }} zones={shown} />}
          </Paged>
        </div>
        <Activity feeder={feeder.id} />
      </div>
    </>
  );
}

interface ZoneCardsProps {
  feeder: Feeder;
  zones: Zone[];
  period: Period;
  states: Map<string, WindowView>;
}

function ZoneCards({ feeder, zones, period, states }: ZoneCardsProps): ReactNode {
  const { data, failureReason } = useHistories(
    feeder.id,
    zones.map(({ id }) => id),
    period,
  );
  return zones.map((zone, n) => (
    <ZoneCard
      key={zone.id}
      feeder={feeder}
      zone={zone}
      state={states.get(zone.id)}
      history={{ data: data?.[n], failureReason }}
    />
  ));
}
