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
import { framesOf } from './devices/pmu.js';
import { twinFrames } from './devices/twin-pmu.js';
import { recordedSky } from './plant/recorded-sky.js';
import { ReferencePlant } from './plant/reference-plant.js';
import { type LiveTwin, TwinPlant } from './plant/twin-plant.js';
import { type Setup, SETUP, Simulator } from './simulator.js';
import { wireTwin } from './twin-site.js';
import { wiringOf } from './wiring.js';

export type { LiveTwin } from './plant/twin-plant.js';
export { twinPmus, twinSite } from './twin-site.js';
export { referenceSite, type ReferenceSiteOptions } from './reference-site.js';

export interface SimulatorOptions {
  /** Played at its own times. Without it, a cloud field is made from the seed. */
  irradiance?: Irradiance;
  seed?: number;
  /** A feeder with a power flow, in place of the reference plant. */
  twin?: LiveTwin;
  listenHost: string;
}

export interface RunningSimulator extends RunningService {
  /** Whether every zone's PMU has a client that has asked for data. */
  heard(): boolean;
}

@Module({})
class SimulatorModule {}

/** Plays the site's zones, on the ports that the site gives their PMUs and inverters. */
export async function startSimulator(
  context: ServiceContext,
  options: SimulatorOptions,
): Promise<RunningSimulator> {
  const setup = setupOf(context, options);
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

function setupOf({ site, clock }: ServiceContext, options: SimulatorOptions): Setup {
  const { irradiance, seed = 1, listenHost } = options;
  const startMs = floorTo(clock.now(), 1000);
  const recorded = irradiance && recordedSky(irradiance);
  if (options.twin) {
    const { twin, pmuIds, ders, pmus } = wireTwin(site, options.twin);
    const plant = new TwinPlant(twin, pmuIds, startMs, recorded);
    return { ders, pmus, plant, framesOf: twinFrames, listenHost };
  }
  const { ders, pmus } = wiringOf(site);
  const sky = recorded ?? cloudField(seed, startMs);
  const plant = new ReferencePlant(ders, sky, seed, pmus.length - ders.length);
  return { ders, pmus, plant, framesOf, listenHost };
}
