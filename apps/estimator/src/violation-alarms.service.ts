import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { deservesAlarm, judgedRulesOf, ruledZonesOf, violationText } from '@sunkeel/compliance';
import { type FeederConfig, isControlled, meansOf } from '@sunkeel/contracts';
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

/** Raises an alarm for each DER, or each feeder with rules on its sum, that has broken a rule. */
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
    const recent = await this.violations.since(clock.now() - QUIET_MS);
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
        statuses.some(
          ({ feeder, subject }) => feeder === alarm.feeder && subject === alarm.subject,
        ),
    );
  }
}

/** Where nothing is controlled, nobody could act on an alarm. */
function statusesOf(feeder: FeederConfig, recent: ViolationRow[]): DeviceStatus[] {
  return ruledZonesOf(feeder).flatMap((zone) => {
    const zones = zone ? [zone] : feeder.zones;
    if (!zones.some(isControlled)) return [];
    const subject = zone?.der?.id ?? feeder.id;
    const own = recent.filter((violation) => violation.zone === (zone?.id ?? null));
    const texts = judgedRulesOf(feeder, zone).flatMap((rule) => {
      const setting = { rule, means: meansOf(zones) };
      const violation = own.findLast(
        (each) => each.rule === rule.id && deservesAlarm(each, setting),
      );
      return violation
        ? violationText(zone ? subject : `feeder ${subject}`, violation, setting)
        : [];
    });
    const troubles = texts.length > 0 ? [{ kind: KINDS[0], text: texts.join(' ') }] : [];
    return { feeder: feeder.id, subject, troubles };
  });
}
