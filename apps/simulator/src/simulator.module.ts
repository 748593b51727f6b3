import { type DynamicModule, Module } from '@nestjs/common';
import { coreProviders, type ServiceContext } from '@sunkeel/platform';
import { type Setup, SETUP, SimulatorService } from './simulator.service.js';

/** Devices know no broker, so it takes the platform's providers without the Bus. */
@Module({ providers: [SimulatorService] })
export class SimulatorModule {
  static forRoot(context: ServiceContext, setup: Setup): DynamicModule {
    return {
      module: SimulatorModule,
      providers: [...coreProviders('simulator', context), { provide: SETUP, useValue: setup }],
    };
  }
}
