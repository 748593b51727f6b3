import { Injectable } from '@nestjs/common';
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
import { ServiceContext } from '@sunkeel/platform';
import { EventRepository, FindingRepository, SampleRepository } from '@sunkeel/record';

/** No event finding is longer. It keeps the search on the index. */
const LONGEST_FINDING_MS = 15_000;
/** Telemetry may lag the PMUs, and a ramp is measured over a minute. */
const TELEMETRY = { beforeMs: 60_000, afterMs: 10_000 };

/** The part of an event finding's details that is read here. */
interface ClassDetails {
  class?: string | null;
  power: { pmu: string; swingKw: number }[];
}

type Judged = Pick<ZoneEvent, 'zone' | 'keyMs' | 'sizeKw' | 'cause'>;

/** Gives DER events the cause that stored micro-PMU findings show. It never waits for one. */
@Injectable()
export class FindingLabelsService {
  /** The feeders in which some zone can see a finding. */
  private readonly watched: FeederConfig[];

  constructor(
    private readonly context: ServiceContext,
    private readonly events: EventRepository,
    private readonly findings: FindingRepository,
    private readonly samples: SampleRepository,
  ) {
    const { feeders, analytics } = context.site;
    const finds = analytics.watches.some(({ method }) => method === 'events');
    this.watched = feeders.filter(
      ({ zones }) => finds && zones.some((zone) => this.terminalsOf(zone).length > 0),
    );
  }

  /** Labels a report's events before they are stored, so that those explained do not drive control. */
  async label(feeder: FeederConfig, report: DetectorReport): Promise<DetectorReport> {
    const causes = await this.causesOf(feeder, eventsOf(report));
    return relabelled(report, (event) => ({ ...event, cause: causes.get(event) ?? event.cause }));
  }

  /** Labels the stored events around a finding that came after them. */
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
    const rows = await this.events.between(feeder.id, Math.min(...timesMs), Math.max(...timesMs));
    const events = rows.map((row) => ({ ...row, keyMs: row.time.getTime() }));
    for (const [event, cause] of await this.causesOf(feeder, events)) {
      await this.events.relabel(event, cause);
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
    const stored = await this.findings.startingBetween(
      'events',
      fromMs - LONGEST_FINDING_MS,
      toMs + GRID_ALARM_MARGIN_MS,
    );
    return feeder.zones.flatMap((zone) => {
      const own = this.terminalsOf(zone);
      return stored.flatMap(({ startAt, endAt, details }) => {
        const { class: found, power } = details as ClassDetails;
        if (!found) return [];
        const seen = power.find(({ pmu }) => own.some(({ id }) => id === pmu));
        const span = { startMs: startAt.getTime(), endMs: (endAt ?? startAt).getTime() };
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
