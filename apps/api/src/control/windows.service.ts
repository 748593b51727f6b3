import { Injectable } from '@nestjs/common';
import { type FeederConfig, hasDer, isoTime, type WindowView } from '@sunkeel/contracts';
import { controlStateOf, effectiveMode, windowsOf } from '@sunkeel/control';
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
      return feeder.zones.filter(hasDer).map(({ id: zone, der: { id: der } }) => {
        const { mode, order } = effectiveMode(feeder, der, orders, this.clock.now());
        const command = commands.get(der);
        return {
          feeder: feeder.id,
          zone,
          der,
          mode,
          windowSeconds: order?.windowSeconds ?? windows[zone],
          automaticWindowSeconds: windows[zone],
          manualUntil: order?.untilAt ? isoTime(order.untilAt) : null,
          command: command ? commandView(command) : null,
          gateway: this.presence.of(der),
        };
      });
    });
  }
}
