import { Between, type DataSource } from 'typeorm';
import {
  type DetectorReport,
  type EventCause,
  type FeederConfig,
  type FindingView,
  GRID_ALARM_MARGIN_MS,
  type LineConfig,
  type TerminalConfig,
  type ZoneConfig,
  type ZoneEvent,
} from '@sunkeel/contracts';
import {
  causeGiven,
  eventsOf,
  explanationOf,
  relabelled,
  type ZoneFinding,
} from '@sunkeel/detection';
import type { ServiceContext } from '@sunkeel/platform';
import { EventRow, SampleStore } from '@sunkeel/record';

/** No event finding is longer. It keeps the search on the index. */
const LONGEST_FINDING_MS = 15_000;
/** Telemetry may lag the PMUs, and a ramp is measured over a minute. */
const TELEMETRY = { beforeMs: 60_000, afterMs: 10_000 };

interface Stored {
  class: string;
  startAt: Date;
  endAt: Date;
  power: { pmu: string; swingKw: number }[];
}

type Judged = Pick<ZoneEvent, 'zone' | 'keyMs' | 'sizeKw' | 'cause'>;

/** Gives DER events the cause that stored micro-PMU findings show. It never waits for one. */
export class FindingLabels {
  private readonly samples: SampleStore;
  /** The feeders in which some zone can see a finding. */
  private readonly watched: FeederConfig[];

  constructor(
    private readonly source: DataSource,
    private readonly context: ServiceContext,
  ) {
    this.samples = new SampleStore(source, context);
    const { feeders, analytics } = context.site;
    const finds = analytics.watches.some(({ method }) => method === 'events');
    this.watched = feeders.filter(
      ({ zones }) => finds && zones.some((zone) => this.terminalsOf(zone).length > 0),
    );
  }

  /** For findings that are there in time: what they explain does not drive control. */
  async label(feeder: FeederConfig, report: DetectorReport): Promise<DetectorReport> {
    const causes = await this.causesOf(feeder, eventsOf(report));
    return relabelled(report, (event) => ({ ...event, cause: causes.get(event) ?? event.cause }));
  }

  /** For a late one. The message only says when to look. */
  async take({ method, start, end }: FindingView): Promise<void> {
    if (method !== 'events') return;
    const times = [
      Date.parse(start) - GRID_ALARM_MARGIN_MS,
      Date.parse(end ?? start) + GRID_ALARM_MARGIN_MS,
    ];
    for (const feeder of this.watched) await this.relabel(feeder, times);
  }

  /** Labels the stored events from the first of these times to the last. */
  async relabel(feeder: FeederConfig, timesMs: number[]): Promise<void> {
    if (!this.watched.includes(feeder) || timesMs.length === 0) return;
    const time = Between(new Date(Math.min(...timesMs)), new Date(Math.max(...timesMs)));
    const rows = await this.source.manager.findBy(EventRow, {
      feeder: feeder.id,
      cause: 'der',
      time,
    });
    const events = rows.map((row) => ({ ...row, keyMs: row.time.getTime() }));
    for (const [{ id, revisedAt }, cause] of await this.causesOf(feeder, events)) {
      await this.source.manager.update(EventRow, { id, revisedAt, cause: 'der' }, { cause });
    }
  }

  private async causesOf<Event extends Judged>(
    feeder: FeederConfig,
    events: Event[],
  ): Promise<Map<Event, EventCause>> {
    const causes = new Map<Event, EventCause>();
    const times = events.filter(({ cause }) => cause === 'der').map(({ keyMs }) => keyMs);
    if (!this.watched.includes(feeder) || times.length === 0) return causes;
    const findings = await this.findingsNear(feeder, Math.min(...times), Math.max(...times));
    for (const event of events) {
      const finding = explanationOf(event, findings);
      if (!finding) continue;
      const { zone, keyMs } = event;
      const span = { fromMs: keyMs - TELEMETRY.beforeMs, toMs: keyMs + TELEMETRY.afterMs };
      const samples = await this.samples.read({ feeder: feeder.id, zone, ...span });
      const cause = causeGiven(
        event,
        finding,
        samples.flatMap(({ pvKw }) => pvKw ?? []),
      );
      if (cause !== event.cause) causes.set(event, cause);
    }
    return causes;
  }

  /** A zone sees a finding through a terminal on its one line. */
  private terminalsOf({ lines }: ZoneConfig): TerminalConfig[] {
    const { terminals } = this.context.site.analytics;
    return terminals.filter((terminal) => lines.length === 1 && isOn(terminal, lines[0]));
  }

  private async findingsNear(
    feeder: FeederConfig,
    fromMs: number,
    toMs: number,
  ): Promise<ZoneFinding[]> {
    const stored = await this.source.query<Stored[]>(
      `SELECT details->>'class' AS class, start_at AS "startAt", end_at AS "endAt", details->'power' AS power
       FROM findings WHERE method = 'events' AND start_at BETWEEN $1 AND $2
         AND details->>'class' IS NOT NULL ORDER BY start_at`,
      [new Date(fromMs - LONGEST_FINDING_MS), new Date(toMs + GRID_ALARM_MARGIN_MS)],
    );
    return feeder.zones.flatMap((zone) => {
      const own = this.terminalsOf(zone);
      return stored.flatMap(({ startAt, endAt, power, class: found }) => {
        const seen = power.find(({ pmu }) => own.some(({ id }) => id === pmu));
        const span = { startMs: startAt.getTime(), endMs: endAt.getTime() };
        return seen ? { zone: zone.id, class: found, swingKw: seen.swingKw, ...span } : [];
      });
    });
  }
}

function isOn(terminal: TerminalConfig, line: LineConfig): boolean {
  const placeOf = ({ pmu, station, current }: TerminalConfig | LineConfig): string =>
    JSON.stringify([pmu, station, current]);
  return placeOf(terminal) === placeOf(line);
}
