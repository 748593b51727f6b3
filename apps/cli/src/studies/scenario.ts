import { basename } from 'node:path';
import { type DerConfig, derRuleWarnings, hasExportRule, InputError } from '@sunkeel/contracts';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  placeSite,
  REFERENCE_ZONES,
  type TwinSite,
  zoneFlows,
} from '@sunkeel/feeder';
import type { PlantSettings } from '@sunkeel/plant';
import type { SolarData, SolarPeriod, SolarSensor } from '@sunkeel/recordings';
import { isCoarse, type Scenario, type StudyZone } from '@sunkeel/study';
import { missingParts, zoneDelaySeconds } from '../layout-flags.js';
import { checkRunFlags, plantOf } from '../plant-flags.js';
import { twinSiteOf } from '../twin/twin-site.js';
import type { ScenarioFlags } from './options.js';
import { irradianceScale, ratingFromPeak } from './ratings.js';
import { givenDer, settingsOf } from './settings.js';

const BUILT_IN = 'the built-in feeder';
/** In each zone. More would say nothing about a feeder that was built for it. */
const MOST_BUILT_IN_PV_KW = 1000;

/**
 * Sets up the reference site or a feeder's twin for the data's sensors, and returns what makes a
 * day's scenario. `isLong` leaves out the built-in feeder where it would only be solved alongside.
 */
export function scenarioMaker(
  flags: ScenarioFlags,
  { sensors, utcOffsetMinutes }: SolarData,
  isLong: boolean,
): (day: SolarPeriod) => Omit<Scenario, 'policy'> {
  const { detection, control } = settingsOf(flags);
  if (flags.measuredPvKw !== undefined && !sensors.some(({ unit }) => unit === 'kW')) {
    throw new InputError(
      `--measured-pv-kw is for power in W, kW or MW, and "${sensors[0].name}" is ${sensors[0].readAs}.`,
    );
  }
  const warnings: string[] = [];
  const onTwin = (flags.feeder ?? flags.site) !== undefined;
  const { zones, feeder } = onTwin
    ? twinZones(twinSiteOf(flags, givenDer(flags)), sensors, flags)
    : referenceZones(sensors.map((sensor) => derFor(sensor, flags, warnings)));
  const ders = zones.map(({ der }) => der);
  checkRunFlags(flags, ders, hasExportRule);
  // The zones of a DER's file are all alike, so their warnings are given once.
  warnings.push(
    ...(flags.fileDer ? [{ ...ders[0], id: flags.fileDer.id }] : ders).flatMap(derRuleWarnings),
  );
  const missing = missingParts(
    flags,
    zones.map(({ id }) => id),
  );
  const delaySeconds = zoneDelaySeconds(flags);
  const driven = zones.map((zone, n) => {
    const column = n % sensors.length;
    const { name, unit, readAs, stepSeconds } = sensors[column];
    const { scale, warning } = irradianceScale(sensors[column], zone.der.pvKw, flags.measuredPvKw);
    if (warning) warnings.push(warning);
    const pvLagSeconds = unit === 'W/m2' ? undefined : (flags.pvLag ?? 0);
    return {
      column,
      scale,
      zone: {
        ...zone,
        sensor: name,
        input: { readAs, stepSeconds },
        pvLagSeconds,
        without: missing[n],
      },
    };
  });
  const settings = {
    utcOffsetMinutes,
    limitAt: flags.limitAt,
    plant: plantFor(sensors, flags, warnings),
    feeder: isLong && !onTwin ? undefined : feeder,
    detection,
    control,
    fixedWindowSeconds: flags.fixedWindow,
    seed: flags.seed,
    startSoc: flags.soc,
    buildingPeakKw: flags.loadKw,
    telemetryAgeSeconds: flags.telemetry ? flags.telemetryAge : null,
    commandDelaySeconds: flags.commandDelay,
    loadChanges: [],
    warnings: [...new Set(warnings)],
  };
  return ({ startMs, values }) => ({
    ...settings,
    startMs,
    zones: driven.map(({ zone, column, scale }, n) => ({
      ...zone,
      irradiance: values[column].map((_, k, all) => scale * all[Math.max(k - n * delaySeconds, 0)]),
    })),
  });
}

/** Measured power brings its own rating, unless a flag gives one. */
function derFor(sensor: SolarSensor, flags: ScenarioFlags, warnings: string[]): DerConfig {
  if (sensor.unit !== 'kW' || givenDer(flags).pvKw !== undefined) return settingsOf(flags).der;
  if (flags.measuredPvKw !== undefined)
    return settingsOf({ ...flags, pvKw: flags.measuredPvKw }).der;
  if (sensor.peak === 0)
    throw new InputError(`"${sensor.name}" in ${sensor.files[0]} is never above 0.`);
  const pvKw = ratingFromPeak(sensor);
  warnings.push(
    `The PV rating for "${sensor.name}" was taken to be ${pvKw} kW, from its peak. The ramp limit is a share of it, so give the true one with --pv-kw.`,
  );
  return settingsOf({ ...flags, pvKw }).der;
}

function plantFor(sensors: SolarSensor[], flags: ScenarioFlags, warnings: string[]): PlantSettings {
  const powers = sensors.filter(({ unit }) => unit !== 'W/m2');
  const given = {
    ...flags,
    pvLag: flags.pvLag ?? (powers.length === sensors.length ? 0 : undefined),
  };
  // Held rows jump within a second. No late battery could follow that, and no real plant does it.
  const jumps = !flags.pvLag && powers.some(({ stepSeconds }) => isCoarse(stepSeconds));
  const isResponseGiven = flags.batteryDelay !== undefined || flags.batteryLag !== undefined;
  if (!jumps || isResponseGiven || flags.plant === 'ideal') return plantOf(given);
  warnings.push(
    "Coarse rows of power cannot show what a battery's delay does, so the battery answers at once. --battery-delay sets a delay.",
  );
  return plantOf({ ...given, batteryDelay: 0, batteryLag: 0 });
}

type Zones = Pick<Scenario, 'feeder'> & { zones: Pick<StudyZone, 'id' | 'der' | 'load'>[] };

/** Further sensors get the reference loads again, in turn. The built-in feeder is solved alongside if they fit on it. */
function referenceZones(ders: DerConfig[]): Zones {
  const count = ders.length;
  const zones = ders.map((der, n) => ({
    id: `z${n + 1}`,
    der: { ...der, id: `der${n + 1}` },
    load: REFERENCE_ZONES[n % REFERENCE_ZONES.length].load,
  }));
  if (
    count > BUILT_IN_PLACEMENT.zones.length ||
    ders.some(({ pvKw }) => pvKw > MOST_BUILT_IN_PV_KW)
  )
    return { zones };
  const site = placeSite(builtInFeeder(), { zones: BUILT_IN_PLACEMENT.zones.slice(0, count) });
  return { zones, feeder: { name: BUILT_IN, site, metered: false } };
}

function twinZones(site: TwinSite, sensors: SolarSensor[], flags: ScenarioFlags): Zones {
  // Of one file's columns, those chosen by default may be more than the site needs.
  const hasOwnFiles = sensors.some(({ files }) => files[0] !== sensors[0].files[0]);
  if ((flags.sensors || hasOwnFiles) && sensors.length > site.zones.length) {
    const given = flags.sensors ? '--sensors names' : 'The files hold';
    throw new InputError(
      `${given} ${sensors.length} columns, more than the site has zones: ${site.zones.length}.`,
    );
  }
  const zones = zoneFlows(site).map(({ pKw, qKvar }, n) => {
    const { id, der, rangeKw, rangeKvar } = site.zones[n];
    return { id, der, load: { meanKw: pKw, meanKvar: qKvar, rangeKw, rangeKvar } };
  });
  const name = flags.feeder === undefined ? BUILT_IN : basename(flags.feeder);
  return { zones, feeder: { name, site, metered: true } };
}
