import type { ReactNode } from 'react';
import type { EventView } from '@sunkeel/contracts';
import { CAUSES } from '../../parts/badges.js';
import { Heading, Link } from '../../parts/basics.js';
import { anyOr, Choice, Export, FeederAndZoneFilters, TimeField } from '../../parts/fields.js';
import { History } from '../../parts/table.js';
import { useAddress } from '../../state/address.js';
import { EVENT_COLUMNS } from './event-columns.js';

const SCORES = ['0.5', '0.7', '0.9', '0.95'];
const SIZES = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((kw): [string, string] => [
  String(kw),
  `${kw} kW`,
]);

export function Events(): ReactNode {
  const { feeder, zone, cause, minScore, minSizeKw, from, to } = useAddress().query;
  const filter = { feeder, zone, cause, minScore, minSizeKw, from, to };
  const filtered = Object.values(filter).some(Boolean);
  return (
    <>
      <Heading title="Events">
        <div className="tools">
          <Export file="events.csv" filter={filter} />
        </div>
      </Heading>
      <section className="card" aria-label="Events">
        <div className="filters">
          <FeederAndZoneFilters />
          <Choice label="Cause" name="cause" options={[['', 'Any'], ...Object.entries(CAUSES)]} />
          <Choice label="Least size" name="minSizeKw" options={[['', 'Any'], ...SIZES]} />
          <Choice label="Least score" name="minScore" options={anyOr(SCORES)} />
          <div className="period-ends">
            <TimeField label="From" name="from" />
            <TimeField label="To" name="to" />
          </div>
          {filtered && <Link to="/events">Clear</Link>}
        </div>
        <History<EventView>
          path="/events"
          filter={filter}
          reloadOn="event"
          columns={Object.values(EVENT_COLUMNS)}
          empty={filtered ? 'No event matches these filters.' : 'No events yet.'}
        />
      </section>
    </>
  );
}
