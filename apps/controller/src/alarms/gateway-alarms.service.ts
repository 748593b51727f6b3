import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { GATEWAY_ALARM_KINDS, limitsOf, placesOf } from '@sunkeel/contracts';
import { effectiveMode } from '@sunkeel/control';
import { Bus, GatewayPresence, Log, Routines, ServiceContext } from '@sunkeel/platform';
import {
  AlarmDebouncer,
  AlarmRepository,
  CommandRepository,
  OrderRepository,
} from '@sunkeel/record';
import { BadReadings } from './bad-readings.js';
import { gatewayTroubles } from './gateway-trouble.js';

const CHECK_MS = 1000;
const RAISE_AFTER_MS = 5000;

/** Keeps an alarm active for each gateway that is offline, refuses, or does not do as told. */
@Injectable()
export class GatewayAlarmsService implements OnApplicationBootstrap {
  private readonly alarms: AlarmDebouncer;
  private readonly places;
  private readonly badReadings: BadReadings;

  constructor(
    private readonly context: ServiceContext,
    private readonly orders: OrderRepository,
    private readonly commands: CommandRepository,
    private readonly presence: GatewayPresence,
    private readonly bus: Bus,
    private readonly routines: Routines,
    private readonly records: AlarmRepository,
    log: Log,
  ) {
    this.alarms = new AlarmDebouncer(GATEWAY_ALARM_KINDS, RAISE_AFTER_MS, records, log);
    const places = placesOf(context.site);
    this.places = [...places.values()].map((place) => ({ ...place, limits: limitsOf(place) }));
    this.badReadings = new BadReadings(context.clock);
    presence.onNews((der, { telemetry }) => {
      if (telemetry) this.badReadings.hear(places.get(der)!.zone.der, telemetry);
    });
  }

  async onApplicationBootstrap(): Promise<void> {
    const places = placesOf(this.context.site);
    await this.records.clearUnless(
      [...GATEWAY_ALARM_KINDS, 'gateway-clock'],
      ({ feeder, subject }) => places.get(subject)?.feeder.id === feeder,
    );
    await this.records.clearUnless(
      ['centre-clock'],
      ({ feeder }) => feeder === this.context.site.feeders[0].id,
    );
    this.routines.start('gateway watch', CHECK_MS, () => this.check());
  }

  private async check(): Promise<void> {
    const { site, clock } = this.context;
    const orders = await this.orders.of(site.feeders);
    const commands = await this.commands.allInForce();
    await this.alarms.apply(
      this.places.map(({ feeder, zone: { der }, limits }) => {
        const { mode } = effectiveMode(feeder, der.id, orders, clock.now());
        const report = this.bus.ready
          ? this.presence.of(der.id)
          : { online: false, telemetry: null };
        const troubles = gatewayTroubles({
          der,
          limits,
          mode,
          command: commands.get(der.id),
          badReadings: this.badReadings.of(der.id),
          ...report,
        });
        return { feeder: feeder.id, subject: der.id, troubles };
      }),
    );
  }
}
