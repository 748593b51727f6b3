import { type DerConfig, floorTo } from '@sunkeel/contracts';
import { cloudField, type Sky } from '@sunkeel/feeder';
import { BuildingLoad, FIELD_PLANT, type PlantSettings } from '@sunkeel/plant';
import { type RunningService, type ServiceContext, startService } from '@sunkeel/platform';
import type { Irradiance } from '@sunkeel/recordings';
import { framesOf } from './devices/pmu.js';
import { twinFrames } from './devices/twin-pmu.js';
import { recordedSky } from './plant/recorded-sky.js';
import { ReferencePlant } from './plant/reference-plant.js';
import { type LiveTwin, TwinPlant } from './plant/twin-plant.js';
import { SimulatorModule } from './simulator.module.js';
import { type Setup, SimulatorService } from './simulator.service.js';
import { wireTwin } from './twin-site.js';
import { hasMeter, wiringOf } from './wiring.js';

export { channelsOf, streamOf, timeOf } from './devices/pmu.js';
export { readingAt, twinFrames } from './devices/twin-pmu.js';
export type { LiveTwin } from './plant/twin-plant.js';
export { twinPmus, twinSite } from './twin-site.js';
export { hasMeter } from './wiring.js';
export { referenceSite, type ReferenceSiteOptions } from './reference-site.js';

export interface SimulatorOptions {
  /** Played at its own times. Without it, a cloud field is made from the seed. */
  irradiance?: Irradiance;
  seed?: number;
  /** A feeder with a power flow, in place of the reference plant. */
  twin?: LiveTwin;
  /** How its PV and batteries behave: the field plant unless given. */
  plant?: PlantSettings;
  /** How much later a cloud reaches each zone than the one before it. */
  zoneDelaySeconds?: number;
  /** The batteries' charge at the start. Midway between their limits unless given. */
  soc?: number;
  /** The peak of the building's load behind each DER that has a meter. None unless given. */
  loadKw?: number;
  listenHost: string;
}

export interface RunningSimulator extends RunningService {
  /** Whether every zone's PMU has a client that has asked for data. */
  heard(): boolean;
}

/** Plays the site's zones, on the ports that the site gives their PMUs and inverters. */
export async function startSimulator(
  context: ServiceContext,
  options: SimulatorOptions,
): Promise<RunningSimulator> {
  const service = await startService(SimulatorModule.forRoot(context, setupOf(context, options)));
  return { close: () => service.close(), heard: () => service.get(SimulatorService).heard };
}

function setupOf({ site, clock }: ServiceContext, options: SimulatorOptions): Setup {
  const {
    irradiance,
    seed = 1,
    plant: settings = FIELD_PLANT,
    zoneDelaySeconds = 0,
    soc,
    loadKw = 0,
    listenHost,
  } = options;
  const startMs = floorTo(clock.now(), 1000);
  const overhead = irradiance ? recordedSky(irradiance) : cloudField(seed, startMs);
  const sky: Sky = (timeMs, zone) => overhead(timeMs - 1000 * zoneDelaySeconds * zone, zone);
  const buildingsOf = (ders: DerConfig[]): Setup['buildings'] =>
    ders.map((der, n) => (hasMeter(der) ? new BuildingLoad(loadKw, seed, n) : undefined));
  if (options.twin) {
    const { twin, pmuIds, ders, pmus } = wireTwin(site, options.twin);
    const ownSky = irradiance || zoneDelaySeconds > 0 ? sky : undefined;
    const plant = new TwinPlant(twin, pmuIds, startMs, ownSky, settings, soc);
    return { ders, pmus, plant, buildings: buildingsOf(ders), framesOf: twinFrames, listenHost };
  }
  const { ders, pmus } = wiringOf(site);
  const plant = new ReferencePlant(ders, sky, seed, pmus.length - ders.length, settings, soc);
  return { ders, pmus, plant, buildings: buildingsOf(ders), framesOf, listenHost };
}
