import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type AlarmKind, channelPath, isFoundBy } from '@sunkeel/contracts';
import { Bus, Log, Routines, ServiceContext } from '@sunkeel/platform';
import {
  AlarmRepository,
  CommandRepository,
  FindingRepository,
  type FindingRow,
  findingView,
} from '@sunkeel/record';
import { explain, suspectsOf } from './explanation.js';

const KIND: AlarmKind = 'battery-incident';
const CHECK_MS = 1000;
/** How long after a command its effect may show. */
const FOLLOWS_MS = 30_000;
/** How far the centre's clock may be ahead of the PMUs'. */
const SKEW_MS = 2000;
const CLEAR_AFTER_MS = 3_600_000;

/**
 * Compares each new incident with the commands, and raises an alarm where none explains it. The
 * explanation and its alarm are written together, so no replica or restart raises it twice.
 */
@Injectable()
export class IncidentAlarmsService implements OnApplicationBootstrap {
  constructor(
    private readonly context: ServiceContext,
    private readonly findings: FindingRepository,
    private readonly commands: CommandRepository,
    private readonly alarms: AlarmRepository,
    private readonly routines: Routines,
    private readonly bus: Bus,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const routine = this.routines.start('incident alarms', CHECK_MS, async () => {
      // First, so that a new incident is not folded into an alarm that has been dealt with.
      await this.clear();
      const incident = await this.findings.nextUnjudgedIncident();
      if (!incident) return;
      await this.judge(incident);
      routine.wake();
    });
  }

  private async judge(incident: FindingRow): Promise<void> {
    const suspects = suspectsOf(this.context.site, incident);
    const startMs = incident.startAt.getTime();
    const sent = await this.commands.sentBetween(
      suspects.ders,
      new Date(startMs - FOLLOWS_MS),
      new Date(startMs + SKEW_MS),
    );
    const { text, ...explanation } = explain(suspects, sent);
    const { id, feeder, channel } = incident;
    const summary = `${incident.summary} ${text}`;
    const severity = explanation.expected ? 'info' : 'warning';
    const details = { ...incident.details, ...explanation };
    const judged: FindingRow = { ...incident, summary, severity, details };
    const subject = explanation.der ?? channelPath(channel).terminal;
    const saved = await this.findings.saveJudgement(judged, async (transaction) => {
      if (!explanation.expected)
        await this.alarms.raise({ kind: KIND, feeder, subject, text: summary }, transaction);
    });
    if (!saved) return;
    this.bus.publish('finding', { feeder }, findingView(judged));
    this.log.info('incident', { finding: id, summary });
  }

  /**
   * The method sees changes and not states, so it cannot tell when a battery behaves again. An alarm
   * clears when it is acknowledged, or after an hour with no further unexplained incident.
   */
  private async clear(): Promise<void> {
    const nowMs = this.context.clock.now();
    const sinceMs = nowMs - CLEAR_AFTER_MS;
    for (const { id, subject, raisedAt, acknowledgedAt } of await this.alarms.active([KIND])) {
      if (!acknowledgedAt) {
        if (raisedAt.getTime() >= sinceMs) continue;
        const recent = await this.findings.startingBetween(
          'incidents',
          sinceMs,
          nowMs + CLEAR_AFTER_MS,
        );
        if (recent.some((incident) => isUnexplainedAt(subject, incident))) continue;
      }
      await this.alarms.clear(id);
    }
  }
}

function isUnexplainedAt(subject: string, finding: FindingRow): boolean {
  if (!isFoundBy(finding, 'incidents')) return false;
  const { expected, der, place } = finding.details;
  return expected === false && (der ?? place) === subject;
}
