import { basename } from 'node:path';
import { type DerConfig, InputError } from '@sunkeel/contracts';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  placeSite,
  REFERENCE_ZONES,
  type TwinSite,
  zoneFlows,
} from '@sunkeel/feeder';
import { readIrradiance } from '@sunkeel/recordings';
import type { Scenario, StudyPolicy, StudyZone } from '@sunkeel/study';
import { plantOf } from '../plant-flags.js';
import { readOptionsOf } from '../recordings/read-options.js';
import { twinSiteOf } from '../twin/twin-site.js';
import type { ScenarioFlags } from './options.js';
import { givenDer, settingsOf } from './settings.js';

/** A study is held in memory: this is a month of three zones. */
const MOST_ZONE_DAYS = 93;
const BUILT_IN = 'the built-in feeder';
/** In each zone. More would say nothing about a feeder that was built for it. */
const MOST_BUILT_IN_PV_KW = 1000;

/** The reference site, or a feeder's twin, under the file's weather. */
export async function scenarioOf(flags: ScenarioFlags, policy: StudyPolicy): Promise<Scenario> {
  const { detection, control, der } = settingsOf(flags);
  const onTwin = (flags.feeder ?? flags.site) !== undefined;
  const twin = onTwin ? twinZones(twinSiteOf(flags, givenDer(flags)), flags) : null;
  const { startMs, utcOffsetMinutes, sensors, wattsPerM2 } = await readIrradiance(
    flags.irradiance,
    {
      ...readOptionsOf(flags),
      sensors: flags.sensors,
    },
  );
  const { zones, feeder } = twin ?? referenceZones(sensors.length, der);
  const days = wattsPerM2[0].length / 86_400;
  if (days * zones.length > MOST_ZONE_DAYS) {
    throw new InputError(
      `${flags.irradiance} spans ${Math.ceil(days)} days, and a study takes at most ` +
        `${MOST_ZONE_DAYS} days times zones. Split the file or name fewer sensors.`,
    );
  }
  return {
    policy,
    startMs,
    utcOffsetMinutes,
    zones: zones.map((zone, n) => ({
      ...zone,
      sensor: sensors[n % sensors.length],
      irradiance: wattsPerM2[n % sensors.length],
    })),
    plant: plantOf(flags),
    feeder,
    detection,
    control,
    fixedWindowSeconds: flags.fixedWindow,
    seed: flags.seed,
    telemetryAgeSeconds: flags.telemetry ? flags.telemetryAge : null,
    commandDelaySeconds: flags.commandDelay,
    loadChanges: [],
  };
}

type Zones = Pick<Scenario, 'feeder'> & { zones: Pick<StudyZone, 'id' | 'der' | 'load'>[] };

/** Further sensors get the reference loads again, in turn. The built-in feeder looks on if it can. */
function referenceZones(count: number, der: DerConfig): Zones {
  const zones = Array.from({ length: count }, (_, n) => ({
    id: `z${n + 1}`,
    der: { ...der, id: `der${n + 1}` },
    load: REFERENCE_ZONES[n % REFERENCE_ZONES.length].load,
  }));
  if (count > BUILT_IN_PLACEMENT.zones.length || der.pvKw > MOST_BUILT_IN_PV_KW) return { zones };
  const site = placeSite(builtInFeeder(), { zones: BUILT_IN_PLACEMENT.zones.slice(0, count) });
  return { zones, feeder: { name: BUILT_IN, site, metered: false } };
}

function twinZones(site: TwinSite, flags: ScenarioFlags): Zones {
  if (flags.sensors && flags.sensors.length > site.zones.length) {
    throw new InputError(
      `--sensors names ${flags.sensors.length} columns, more than the site has zones: ${site.zones.length}.`,
    );
  }
  const zones = zoneFlows(site).map(({ pKw, qKvar }, n) => {
    const { id, der, rangeKw, rangeKvar } = site.zones[n];
    return { id, der, load: { meanKw: pKw, meanKvar: qKvar, rangeKw, rangeKvar } };
  });
  const name = flags.feeder === undefined ? BUILT_IN : basename(flags.feeder);
  return { zones, feeder: { name, site, metered: true } };
}
