import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { PMU_ALARM_KINDS, type PmuHealth } from '@sunkeel/contracts';
import { Bus, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmRepository } from '@sunkeel/record';
import { AlarmDebouncer, type DeviceStatus, type Trouble } from './alarm-debouncer.js';

const CHECK_MS = 1000;
/** Long enough for the pdc to dial again after a dropped connection. */
const RAISE_AFTER_MS = 10_000;

/** Keeps an alarm active for each PMU that bounds a zone and gives no data that can be used. */
@Injectable()
export class PmuAlarmsService implements OnApplicationBootstrap {
  /** Reported since the last check. The alarms of a PMU that no pdc reports stay as they are. */
  private readonly reported = new Map<string, DeviceStatus>();
  private readonly alarms: AlarmDebouncer;

  constructor(
    { site }: ServiceContext,
    alarms: AlarmRepository,
    bus: Bus,
    private readonly routines: Routines,
    log: Log,
  ) {
    this.alarms = new AlarmDebouncer(PMU_ALARM_KINDS, RAISE_AFTER_MS, alarms, log);
    const feederOf = new Map(
      site.feeders.flatMap(({ id, zones }) =>
        zones.flatMap(({ lines }) => lines.map(({ pmu }) => [pmu, id] as const)),
      ),
    );
    bus.subscribe('pmuHealth', {}, (health) => {
      const feeder = feederOf.get(health.pmu);
      if (feeder === undefined) return;
      this.reported.set(health.pmu, { feeder, subject: health.pmu, trouble: troubleOf(health) });
    });
  }

  onApplicationBootstrap(): void {
    this.routines.start('PMU watch', CHECK_MS, async () => {
      const devices = [...this.reported.values()];
      this.reported.clear();
      if (devices.length > 0) await this.alarms.apply(devices);
    });
  }
}

function troubleOf({ pmu, connection, problem }: PmuHealth): Trouble | null {
  // A PMU's own names can reach this text, and Postgres cannot store NUL.
  const why = problem === null ? '' : ` (${problem.replaceAll('\0', '')})`;
  if (connection !== 'streaming')
    return { kind: 'pmu-offline', text: `The PMU ${pmu} sends no data${why}.` };
  return why ? { kind: 'pmu-unusable', text: `The data of PMU ${pmu} is not used${why}.` } : null;
}
