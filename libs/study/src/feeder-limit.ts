import { feederLimitKw, type RuledFeeder } from '@sunkeel/contracts';
import type { Scenario } from './scenario.js';
import type { ZoneSeries } from './zone-plant.js';

/** The scenario's zones as a site file would have them. */
export function feederOf({ zones, limitAt }: Pick<Scenario, 'zones' | 'limitAt'>): RuledFeeder {
  return {
    limitAt,
    rampLimitKwPerMinute: feederLimitKw({ zones }),
    zones: zones.map(({ der, without }) => (without ? { pvKw: der.pvKw } : { der })),
  };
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
