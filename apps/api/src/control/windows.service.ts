import { Injectable } from '@nestjs/common';
import { type FeederConfig, hasDer, isoTime, type WindowView } from '@sunkeel/contracts';
import { controlStateOf, effectiveMode, whyStopUnconfirmed, windowsOf } from '@sunkeel/control';
import { Clock, GatewayPresence } from '@sunkeel/platform';
import { commandView, ControlCycleRepository } from '@sunkeel/record';

/** Where each DER stands now. */
@Injectable()
export class WindowsService {
  constructor(
    private readonly control: ControlCycleRepository,
    private readonly presence: GatewayPresence,
    private readonly clock: Clock,
  ) {}

  async of(feeders: readonly FeederConfig[]): Promise<WindowView[]> {
    const { states, orders, commands } = await this.control.snapshot(feeders);
    return feeders.flatMap((feeder) => {
      const stored = states.find((row) => row.feeder === feeder.id);
      const windows = windowsOf(feeder, controlStateOf(feeder, stored));
      return feeder.zones.filter(hasDer).map(({ id: zone, der: config }) => {
        const der = config.id;
        const { mode, order } = effectiveMode(feeder, der, orders, this.clock.now());
        const command = commands.get(der);
        const gateway = this.presence.of(der);
        const stops = orders.filter(({ kind }) => kind === 'stop');
        const stop = {
          confirmed: whyStopUnconfirmed(config, command, gateway) === null,
          feeder: stops.some(({ scope, target }) => scope === 'feeder' && target === feeder.id),
          der: stops.some(({ scope, target }) => scope === 'der' && target === der),
          local: gateway.telemetry?.stop?.local ?? null,
        };
        const stopped = mode === 'stop' || stop.local !== null;
        return {
          feeder: feeder.id,
          zone,
          der,
          mode: stopped ? 'stop' : mode,
          windowSeconds: order?.windowSeconds ?? windows[zone],
          automaticWindowSeconds: windows[zone],
          manualUntil: order?.untilAt ? isoTime(order.untilAt) : null,
          stop: stopped ? stop : null,
          command: command ? commandView(command) : null,
          gateway,
        };
      });
    });
  }
}
