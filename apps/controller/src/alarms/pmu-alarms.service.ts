import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { PMU_ALARM_KINDS, type PmuHealth } from '@sunkeel/contracts';
import { Bus, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmDebouncer, AlarmRepository, type DeviceStatus, type Trouble } from '@sunkeel/record';

const CHECK_MS = 1000;
/** Long enough for the pdc to dial again after a dropped connection. */
const RAISE_AFTER_MS = 10_000;

/** Keeps an alarm active for each PMU that bounds a zone and gives no data that can be used. */
@Injectable()
export class PmuAlarmsService implements OnApplicationBootstrap {
  /** Reported since the last check. The alarms of a PMU that no pdc reports stay as they are. */
  private readonly reported = new Map<string, DeviceStatus>();
  private readonly alarms: AlarmDebouncer;
  private readonly feederOf: Map<string, string>;

  constructor(
    { site }: ServiceContext,
    private readonly records: AlarmRepository,
    bus: Bus,
    private readonly routines: Routines,
    log: Log,
  ) {
    this.alarms = new AlarmDebouncer(PMU_ALARM_KINDS, RAISE_AFTER_MS, records, log);
    this.feederOf = new Map(
      site.feeders.flatMap(({ id, zones }) =>
        zones.flatMap(({ lines }) => lines.map(({ pmu }) => [pmu, id] as const)),
      ),
    );
    bus.subscribe('pmuHealth', {}, (health) => {
      const feeder = this.feederOf.get(health.pmu);
      if (feeder === undefined) return;
      this.reported.set(health.pmu, { feeder, subject: health.pmu, troubles: troublesOf(health) });
    });
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.records.clearUnless(
      PMU_ALARM_KINDS,
      ({ feeder, subject }) => this.feederOf.get(subject) === feeder,
    );
    this.routines.start('PMU watch', CHECK_MS, async () => {
      const devices = [...this.reported.values()];
      this.reported.clear();
      if (devices.length > 0) await this.alarms.apply(devices);
    });
  }
}

function troublesOf({ pmu, connection, problem }: PmuHealth): Trouble[] {
  // A PMU's own names can reach this text, and Postgres cannot store NUL.
  const why = problem === null ? '' : ` (${problem.replaceAll('\0', '')})`;
  if (connection !== 'streaming')
    return [{ kind: 'pmu-offline', text: `The PMU ${pmu} sends no data${why}.` }];
  return why ? [{ kind: 'pmu-unusable', text: `The data of PMU ${pmu} is not used${why}.` }] : [];
}
