import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type AlarmKind, channelPath, type Severity } from '@sunkeel/contracts';
import { Clock, Routines } from '@sunkeel/platform';
import { AlarmRepository, FindingRepository, type Revision } from '@sunkeel/record';

type Transaction = Parameters<AlarmRepository['raise']>[1];

const KIND: AlarmKind = 'unstable-mode';
const CHECK_MS = 1000;
const CLEAR_AFTER_MS = 3_600_000;

/** One alarm for each feeder on which a mode grows or is barely damped, whichever watches see it. */
@Injectable()
export class ModeAlarmsService implements OnApplicationBootstrap {
  constructor(
    private readonly alarms: AlarmRepository,
    private readonly findings: FindingRepository,
    private readonly clock: Clock,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    this.routines.start('mode alarms', CHECK_MS, () => this.clear());
  }

  /** In the transaction that stores the findings, so that no restart loses or repeats an alarm. */
  async raise(revisions: readonly Revision[], transaction: Transaction): Promise<void> {
    for (const { feeder, finding } of revisions) {
      if (!isUnstable(finding)) continue;
      const text = `At ${channelPath(finding.channel).terminal}: ${finding.summary}`;
      await this.alarms.raise({ kind: KIND, feeder, subject: feeder, text }, transaction);
    }
  }

  /**
   * A mode that has gone quiet may be as poorly damped as ever. So its alarm stays until it is
   * acknowledged or an hour passes with no further finding, and never clears while a finding lasts.
   */
  private async clear(): Promise<void> {
    const since = new Date(this.clock.now() - CLEAR_AFTER_MS);
    for (const alarm of await this.alarms.active([KIND])) {
      if (!alarm.acknowledgedAt && alarm.raisedAt >= since) continue;
      const recent = (await this.findings.criticalSince(since))
        .filter(isUnstable)
        .filter(({ endAt }) => endAt === null || !alarm.acknowledgedAt);
      if (recent.some(({ feeder }) => feeder === alarm.feeder)) continue;
      await this.alarms.clear(alarm.id);
    }
  }
}

function isUnstable(finding: { severity?: Severity | null; details: object }): boolean {
  return finding.severity === 'critical' && 'instability' in finding.details;
}
