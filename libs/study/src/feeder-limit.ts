import { canAct, feederLimitKw, type RuledFeeder } from '@sunkeel/contracts';
import type { Scenario } from './scenario.js';
import { actingDer } from './study-zone.js';
import { availableOf, type ZoneSeries } from './zone-plant.js';

/** The scenario's zones as a site file would have them. */
export function feederOf({ zones, limitAt }: Pick<Scenario, 'zones' | 'limitAt'>): RuledFeeder {
  return {
    limitAt,
    rampLimitKwPerMinute: feederLimitKw({ zones }),
    zones: zones.map(actingDer).map((der) => (canAct(der) ? { der } : { pvKw: der.pvKw })),
  };
}

/** The zones added up, as one zone with the feeder's limit. Its charge is the batteries' mean. */
export function sumOfZones(series: readonly ZoneSeries[]): ZoneSeries {
  const [first] = series;
  const zones = series.map(({ zone }) => zone);
  const pvKw = zones.reduce((sum, { der }) => sum + der.pvKw, 0);
  const rampLimitPercentPerMinute = (100 * feederLimitKw({ zones })) / pvKw;
  const added = (of: (part: ZoneSeries) => Float64Array | undefined): Float64Array => {
    const parts = series.flatMap((part) => of(part) ?? []);
    return first.pvKw.map((_, k) => parts.reduce((sum, part) => sum + part[k], 0));
  };
  const batteries = series.filter(({ zone }) => actingDer(zone).batteryKw > 0);
  const batteryKw = batteries.reduce((sum, { zone }) => sum + zone.der.batteryKw, 0);
  return {
    zone: {
      ...first.zone,
      id: 'all zones',
      der: { ...first.zone.der, pvKw, batteryKw, rampLimitPercentPerMinute, rules: undefined },
      without: undefined,
    },
    pvKw: added((part) => part.pvKw),
    batteryKw: added((part) => part.batteryKw),
    setpointKw: added((part) => part.setpointKw),
    derKw: added((part) => part.derKw),
    soc: added((part) => (batteries.includes(part) ? part.soc : undefined)).map(
      (sum) => sum / Math.max(batteries.length, 1),
    ),
    curtailment: series.some((part) => part.curtailment)
      ? {
          availableKw: added(availableOf),
          limitKw: first.pvKw.map(() => NaN),
          estimatedKw: added((part) => part.curtailment?.estimatedKw),
        }
      : undefined,
    windowSeconds: new Int32Array(first.windowSeconds.length).fill(1),
  };
}
