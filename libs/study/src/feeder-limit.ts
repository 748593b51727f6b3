import { feederLimitKw } from '@sunkeel/contracts';
import { IDEAL_PLANT } from '@sunkeel/feeder';
import { FeederSmoother, type OutputTarget } from '@sunkeel/smoothing';
import type { Scenario } from './scenario.js';
import type { ZonePlant, ZoneSeries } from './zone-plant.js';

/** The dispatcher of a study, and the network between it and the gateways. */
export class StudyDispatcher {
  private readonly smoother: FeederSmoother;
  /** The rounds of targets on their way, oldest first. */
  private readonly sent: (OutputTarget | null)[][];

  constructor({ zones, plant = IDEAL_PLANT, commandDelaySeconds }: Scenario) {
    // A target that answers one second's readings cannot be used before the next.
    const networkSeconds = Math.max(commandDelaySeconds, 1);
    const configs = zones.map(({ der, without }) => (without ? { pvKw: der.pvKw } : { der }));
    const limitKw = feederLimitKw({ zones });
    this.smoother = new FeederSmoother(configs, limitKw, networkSeconds, plant.battery);
    this.sent = Array.from({ length: networkSeconds - 1 }, () => []);
  }

  /** Call it after the plants have run a second. It gives them their targets for the next. */
  step(plants: readonly ZonePlant[]): void {
    this.sent.push(this.smoother.step(plants.map((plant) => plant.view)));
    const arrived = this.sent.shift()!;
    for (const [n, plant] of plants.entries()) plant.target = arrived[n] ?? null;
  }
}

/** The zones added up, as one zone with the feeder's limit. Its charge is the batteries' mean. */
export function sumOfZones(series: readonly ZoneSeries[]): ZoneSeries {
  const [first] = series;
  const zones = series.map(({ zone }) => zone);
  const pvKw = zones.reduce((sum, { der }) => sum + der.pvKw, 0);
  const rampLimitPercentPerMinute = (100 * feederLimitKw({ zones })) / pvKw;
  const added = (
    key: 'pvKw' | 'batteryKw' | 'setpointKw' | 'derKw' | 'soc',
    parts = series,
  ): Float64Array => first[key].map((_, k) => parts.reduce((sum, part) => sum + part[key][k], 0));
  const batteries = series.filter(({ zone }) => !zone.without);
  return {
    zone: {
      ...first.zone,
      id: 'all zones',
      der: { ...first.zone.der, pvKw, rampLimitPercentPerMinute },
    },
    pvKw: added('pvKw'),
    batteryKw: added('batteryKw'),
    setpointKw: added('setpointKw'),
    derKw: added('derKw'),
    soc: added('soc', batteries).map((sum) => sum / Math.max(batteries.length, 1)),
    windowSeconds: new Int32Array(first.windowSeconds.length).fill(1),
  };
}
