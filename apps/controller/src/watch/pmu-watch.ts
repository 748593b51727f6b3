import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { PMU_ALARM_KINDS, type PmuHealth } from '@sunkeel/contracts';
import { Bus, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmKeeper, type Verdict } from './alarm-keeper.js';
import type { Complaint } from './complaints.js';

const LOOK_MS = 1000;
/** Long enough for the pdc to dial again after a dropped connection. */
const RAISE_AFTER_MS = 10_000;

/** Keeps an alarm active for each PMU that bounds a zone and gives no data that can be used. */
@Injectable()
export class PmuWatch implements OnApplicationBootstrap {
  /** Since the last look. A PMU that no pdc speaks of gets no verdict. */
  private readonly verdicts = new Map<string, Verdict>();
  private readonly alarms: AlarmKeeper;

  constructor(
    { site, clock }: ServiceContext,
    source: DataSource,
    bus: Bus,
    private readonly routines: Routines,
    log: Log,
  ) {
    this.alarms = new AlarmKeeper(PMU_ALARM_KINDS, RAISE_AFTER_MS, source, clock, log);
    const feederOf = new Map(
      site.feeders.flatMap(({ id, zones }) =>
        zones.flatMap(({ lines }) => lines.map((line) => ['pmu' in line && line.pmu, id] as const)),
      ),
    );
    bus.subscribe('pmuHealth', {}, (health) => {
      const feeder = feederOf.get(health.pmu);
      if (feeder === undefined) return;
      this.verdicts.set(health.pmu, { feeder, subject: health.pmu, complaint: troubleOf(health) });
    });
  }

  onApplicationBootstrap(): void {
    this.routines.start('PMU watch', LOOK_MS, async () => {
      const verdicts = [...this.verdicts.values()];
      this.verdicts.clear();
      if (verdicts.length > 0) await this.alarms.apply(verdicts);
    });
  }
}

function troubleOf({ pmu, connection, problem }: PmuHealth): Complaint | null {
  // A PMU's own names can reach this text, and Postgres cannot store NUL.
  const why = problem === null ? '' : ` (${problem.replaceAll('\0', '')})`;
  if (connection !== 'streaming')
    return { kind: 'pmu-offline', text: `The PMU ${pmu} sends no data${why}.` };
  return why ? { kind: 'pmu-unusable', text: `The data of PMU ${pmu} is not used${why}.` } : null;
}
