import { type DynamicModule, Module } from '@nestjs/common';
import type { DerPlace } from '@sunkeel/contracts';
import { Clock, Log, PlatformModule, type ServiceContext } from '@sunkeel/platform';
import { Agent } from './agent/agent.js';
import type { TimeSource } from './agent/lease.js';
import { DER, GatewayService } from './gateway.service.js';
import { SunSpecEquipment } from './inverters/sunspec-equipment.js';
import { StateFile } from './state-file.js';

function timeOf(clock: Clock): TimeSource {
  return { nowMs: () => clock.now(), steadyMs: () => clock.steadyMs() };
}

@Module({ providers: [GatewayService] })
export class GatewayModule {
  static forRoot(context: ServiceContext, place: DerPlace): DynamicModule {
    const { der } = place.zone;
    return {
      module: GatewayModule,
      imports: [PlatformModule.forRoot('gateway', context, { der: der.id })],
      providers: [
        { provide: DER, useValue: der },
        { provide: StateFile, useValue: new StateFile(context.env.SUNKEEL_STATE_DIR, place) },
        {
          provide: SunSpecEquipment,
          inject: [Clock, Log],
          useFactory: (clock: Clock, log: Log) =>
            new SunSpecEquipment(der, timeOf(clock), log.child({ der: der.id })),
        },
        {
          provide: Agent,
          inject: [Clock, SunSpecEquipment, StateFile],
          useFactory: async (clock: Clock, equipment: SunSpecEquipment, stateFile: StateFile) =>
            new Agent(place, equipment, timeOf(clock), await stateFile.load()),
        },
      ],
    };
  }
}
