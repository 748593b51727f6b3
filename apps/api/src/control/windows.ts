import { Injectable } from '@nestjs/common';
import { DataSource, In } from 'typeorm';
import { type FeederConfig, isoTime, rulingFor, type WindowView } from '@sunkeel/contracts';
import { windowsOf } from '@sunkeel/control';
import { Clock, GatewayPresence } from '@sunkeel/platform';
import { commandsInForce, controlStateOf, FeederStateRow, ordersFor } from '@sunkeel/record';
import { commandView } from './command-history.js';

/** Where each DER stands now. */
@Injectable()
export class Windows {
  constructor(
    private readonly source: DataSource,
    private readonly presence: GatewayPresence,
    private readonly clock: Clock,
  ) {}

  async of(feeders: readonly FeederConfig[]): Promise<WindowView[]> {
    const { states, orders, commands } = await this.source.transaction(
      'REPEATABLE READ',
      async (snapshot) => ({
        states: await snapshot.findBy(FeederStateRow, { feeder: In(feeders.map(({ id }) => id)) }),
        orders: await ordersFor(snapshot, feeders),
        commands: await commandsInForce(snapshot, feeders),
      }),
    );
    return feeders.flatMap((feeder) => {
      const windows = windowsOf(
        feeder,
        controlStateOf(
          feeder,
          states.find((row) => row.feeder === feeder.id),
        ),
      );
      return feeder.zones.map(({ id: zone, der: { id: der } }) => {
        const { mode, order } = rulingFor(feeder, der, orders, this.clock.now());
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
