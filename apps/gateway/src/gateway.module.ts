import { type DynamicModule, Module } from '@nestjs/common';
import type { DerPlace, Limits } from '@sunkeel/contracts';
import { DerEquipment } from '@sunkeel/inverters';
import { Clock, Log, PlatformModule, type ServiceContext } from '@sunkeel/platform';
import { Agent } from './agent/agent.js';
import type { TimeSource } from './agent/lease.js';
import { FoundLimitsFile } from './found-limits-file.js';
import { DER, GatewayService } from './gateway.service.js';
import { LocalStopFiles } from './local-stop.js';
import { LocalStopService } from './local-stop.service.js';
import { restore } from './restore.js';
import { StateFile } from './state-file.js';

function timeOf(clock: Clock): TimeSource {
  return { nowMs: () => clock.now(), steadyMs: () => clock.steadyMs() };
}

@Module({ providers: [GatewayService, LocalStopService] })
export class GatewayModule {
  static forRoot(
    context: ServiceContext,
    given: DerPlace,
    ownLimits?: Partial<Limits>,
  ): DynamicModule {
    // A copy, because the agent keeps its ratings up to date with the centre's.
    const der = { ...given.zone.der };
    const place = { ...given, zone: { ...given.zone, der } };
    const folder = context.env.SUNKEEL_STATE_DIR;
    const [stateFile, stops] = [new StateFile(folder, place), new LocalStopFiles(folder, der.id)];
    return {
      module: GatewayModule,
      imports: [PlatformModule.forRoot('gateway', context, { der: der.id })],
      providers: [
        { provide: DER, useValue: der },
        { provide: StateFile, useValue: stateFile },
        { provide: LocalStopFiles, useValue: stops },
        {
          provide: DerEquipment,
          inject: [Clock, Log],
          useFactory: async (clock: Clock, log: Log) => {
            const found = await FoundLimitsFile.open(folder, der);
            return new DerEquipment(der, () => clock.steadyMs(), log.child({ der: der.id }), found);
          },
        },
        {
          provide: Agent,
          inject: [Clock, DerEquipment],
          useFactory: async (clock: Clock, equipment: DerEquipment) => {
            const held = await restore(folder, place, stateFile, stops);
            return new Agent(place, equipment, timeOf(clock), held, ownLimits);
          },
        },
      ],
    };
  }
}
