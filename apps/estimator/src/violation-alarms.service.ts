import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { deservesAlarm, violationText } from '@sunkeel/compliance';
import { type FeederConfig, hasBattery } from '@sunkeel/contracts';
import { Log, Routines, ServiceContext } from '@sunkeel/platform';
import {
  AlarmDebouncer,
  AlarmRepository,
  type DeviceStatus,
  ViolationRepository,
  type ViolationRow,
} from '@sunkeel/record';

const CHECK_MS = 2000;
/** An alarm clears after this long within the limit, so that broken clouds raise only one. */
const QUIET_MS = 300_000;
const KINDS = ['ramp-limit'] as const;

/** Raises an alarm for each DER, or each feeder with a limit on its sum, that has broken its limit. */
@Injectable()
export class ViolationAlarmsService implements OnApplicationBootstrap {
  private readonly debouncer: AlarmDebouncer;

  constructor(
    private readonly context: ServiceContext,
    private readonly violations: ViolationRepository,
    private readonly alarms: AlarmRepository,
    private readonly routines: Routines,
    log: Log,
  ) {
    this.debouncer = new AlarmDebouncer(KINDS, 0, alarms, log);
  }

  onApplicationBootstrap(): void {
    this.routines.start('violation alarms', CHECK_MS, () => this.check());
  }

  private async check(): Promise<void> {
    const { site, clock } = this.context;
    const recent = (await this.violations.since(clock.now() - QUIET_MS)).filter(deservesAlarm);
    const statuses = site.feeders.flatMap((feeder) =>
      statusesOf(
        feeder,
        recent.filter((violation) => violation.feeder === feeder.id),
      ),
    );
    await this.debouncer.apply(statuses);
    // What a new site file no longer limits would otherwise keep its alarm.
    await this.alarms.clearUnless(
      KINDS,
      (alarm) =>
        clock.now() - alarm.raisedAt.getTime() < QUIET_MS ||
        recent.some(({ feeder }) => feeder === alarm.feeder),
    );
  }
}

/** Where there is no battery, nobody could act on an alarm. */
function statusesOf(feeder: FeederConfig, recent: ViolationRow[]): DeviceStatus[] {
  const batteries = feeder.zones.filter(hasBattery);
  const limited =
    feeder.limitAt === 'feeder' && batteries.length > 0
      ? [{ zone: null, subject: feeder.id, name: `feeder ${feeder.id}` }]
      : batteries.map(({ id, der }) => ({ zone: id, subject: der.id, name: der.id }));
  return limited.map(({ zone, subject, name }) => {
    const violation = recent.findLast((each) => each.zone === zone);
    const troubles = violation ? [{ kind: KINDS[0], text: violationText(name, violation) }] : [];
    return { feeder: feeder.id, subject, troubles };
  });
}
