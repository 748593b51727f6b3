import { Module } from '@nestjs/common';
import { floorTo } from '@sunkeel/contracts';
import { cloudField } from '@sunkeel/feeder';
import {
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import type { Irradiance } from '@sunkeel/recordings';
import { recordedSky } from './plant/recorded-sky.js';
import { ReferencePlant } from './plant/reference-plant.js';
import { type Setup, SETUP, Simulator } from './simulator.js';
import { wiringOf } from './wiring.js';

export { referenceSite, type ReferenceSiteOptions } from './reference-site.js';

export interface SimulatorOptions {
  /** Played at its own times. Without it, a cloud field is made from the seed. */
  irradiance?: Irradiance;
  seed?: number;
  listenHost: string;
}

export interface RunningSimulator extends RunningService {
  /** Whether every PMU has a client that has asked for data. */
  heard(): boolean;
}

@Module({})
class SimulatorModule {}

/** Plays the site's zones, on the ports that the site gives their PMUs and inverters. */
export async function startSimulator(
  context: ServiceContext,
  { irradiance, seed = 1, listenHost }: SimulatorOptions,
): Promise<RunningSimulator> {
  const zones = wiringOf(context.site);
  const sky = irradiance
    ? recordedSky(irradiance)
    : cloudField(seed, floorTo(context.clock.now(), 1000));
  const ders = zones.map(({ der }) => der);
  const setup: Setup = { plant: new ReferencePlant(ders, sky, seed), zones, listenHost };
  const service = await startService({
    module: SimulatorModule,
    providers: [
      ...coreProviders('simulator', context),
      { provide: SETUP, useValue: setup },
      Simulator,
    ],
  });
  return { close: () => service.close(), heard: () => service.get(Simulator).heard };
}
