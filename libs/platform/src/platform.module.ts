import { type DynamicModule, Module } from '@nestjs/common';
import type { LastWill } from './messaging/bus.js';
import type { ServiceContext } from './service/context.js';
import { busProviders, coreProviders } from './service/service.js';

/** ServiceContext, Clock, Log, Metrics, Health, Routines and Bus, for every module of a service. */
@Module({})
export class PlatformModule {
  static forRoot(service: string, context: ServiceContext, will?: LastWill): DynamicModule {
    const providers = [...coreProviders(service, context), ...busProviders(will)];
    return { module: PlatformModule, global: true, providers, exports: providers };
  }
}
