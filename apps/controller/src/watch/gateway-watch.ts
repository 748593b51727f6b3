import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource, In, IsNull } from 'typeorm';
import { type AlarmKind, GATEWAY_ALARM_KINDS, placesOf, rulingFor } from '@sunkeel/contracts';
import { Bus, GatewayPresence, Log, Metrics, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmRow, commandsInForce, ordersFor } from '@sunkeel/platform/record';
import { type Complaint, complaintAbout } from './complaints.js';

const LOOK_MS = 500;
/** How long a gateway must be in trouble, or out of it, before its alarm is raised or cleared. */
const RAISE_AFTER_MS = 5000;
const CLEAR_AFTER_MS = 2000;

/** Keeps an alarm active for each gateway that is offline, refuses, or does not do as told. */
@Injectable()
export class GatewayWatch implements OnApplicationBootstrap {
  /** What each gateway's trouble is, if any, and since when in wall time. */
  private readonly spells = new Map<string, { kind: AlarmKind | null; sinceMs: number }>();
  private readonly active;

  constructor(
    private readonly context: ServiceContext,
    private readonly source: DataSource,
    private readonly presence: GatewayPresence,
    private readonly bus: Bus,
    private readonly routines: Routines,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.active = metrics.gauge('gateway_alarms_active', 'Gateways with an active alarm');
  }

  onApplicationBootstrap(): void {
    this.routines.start('gateway watch', LOOK_MS, () => this.look());
  }

  private async look(): Promise<void> {
    const { site, clock } = this.context;
    const { manager } = this.source;
    const orders = await ordersFor(manager, site.feeders);
    const commands = await commandsInForce(manager, site.feeders);
    const alarms = await manager.findBy(AlarmRow, {
      clearedAt: IsNull(),
      kind: In([...GATEWAY_ALARM_KINDS]),
    });
    this.active.set(alarms.length);

    for (const [der, { feeder, zone }] of placesOf(site)) {
      const { mode } = rulingFor(feeder, der, orders, clock.now());
      const news = this.bus.ready ? this.presence.of(der) : { online: false, telemetry: null };
      const complaint = complaintAbout(zone.der, mode, commands.get(der), news);
      if (!this.lasts(der, complaint)) continue;
      const own = alarms.filter(({ subject }) => subject === der);
      for (const alarm of own) if (alarm.kind !== complaint?.kind) await this.clear(alarm);
      if (complaint && !own.some(({ kind }) => kind === complaint.kind))
        await this.raise(feeder.id, der, complaint);
    }
  }

  private lasts(der: string, complaint: Complaint | null): boolean {
    const kind = complaint?.kind ?? null;
    const last = this.spells.get(der);
    const spell = last?.kind === kind ? last : { kind, sinceMs: performance.now() };
    this.spells.set(der, spell);
    return performance.now() - spell.sinceMs >= (complaint ? RAISE_AFTER_MS : CLEAR_AFTER_MS);
  }

  private async raise(feeder: string, der: string, { kind, text }: Complaint): Promise<void> {
    const alarm = {
      kind,
      feeder,
      subject: der,
      text,
      raisedAt: new Date(this.context.clock.now()),
    };
    await this.source
      .createQueryBuilder()
      .insert()
      .into(AlarmRow)
      .values(alarm)
      .orIgnore()
      .execute();
    this.log.warn(text, { alarm: kind, der });
  }

  private async clear({ id, kind, subject }: AlarmRow): Promise<void> {
    await this.source.manager.update(AlarmRow, id, {
      clearedAt: new Date(this.context.clock.now()),
    });
    this.log.info('alarm cleared', { alarm: kind, der: subject });
  }
}
