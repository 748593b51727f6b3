import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { GATEWAY_ALARM_KINDS, placesOf, rulingFor } from '@sunkeel/contracts';
import { Bus, GatewayPresence, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { ordersFor } from '@sunkeel/record';
import { AlarmKeeper } from './alarm-keeper.js';
import { complaintAbout, type InForce } from './complaints.js';

const LOOK_MS = 1000;
const RAISE_AFTER_MS = 5000;

/** Keeps an alarm active for each gateway that is offline, refuses, or does not do as told. */
@Injectable()
export class GatewayWatch implements OnApplicationBootstrap {
  private readonly alarms: AlarmKeeper;

  constructor(
    private readonly context: ServiceContext,
    private readonly source: DataSource,
    private readonly presence: GatewayPresence,
    private readonly bus: Bus,
    private readonly routines: Routines,
    log: Log,
  ) {
    this.alarms = new AlarmKeeper(GATEWAY_ALARM_KINDS, RAISE_AFTER_MS, source, context.clock, log);
  }

  onApplicationBootstrap(): void {
    this.routines.start('gateway watch', LOOK_MS, () => this.look());
  }

  private async look(): Promise<void> {
    const { site, clock } = this.context;
    const orders = await ordersFor(this.source.manager, site.feeders);
    // As plain rows: entities for hundreds of DERs would hold up the next command.
    const rows = await this.source.query<(InForce & { der: string })[]>(
      `SELECT der, id, sequence, action, status, refusal, detail,
         applied_window_seconds AS "appliedWindowSeconds" FROM commands WHERE in_force`,
    );
    const commands = new Map(rows.map((row) => [row.der, row]));
    await this.alarms.apply(
      [...placesOf(site)].map(([der, { feeder, zone }]) => {
        const { mode } = rulingFor(feeder, der, orders, clock.now());
        const news = this.bus.ready ? this.presence.of(der) : { online: false, telemetry: null };
        const complaint = complaintAbout(zone.der, mode, commands.get(der), news);
        return { feeder: feeder.id, subject: der, complaint };
      }),
    );
  }
}
