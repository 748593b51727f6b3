import { hasExportRule, type SiteInput } from '@sunkeel/contracts';
import type { PlantSettings } from '@sunkeel/plant';
import type { DerFileFlags } from '../der-file.js';
import { type LimitFlags, missingParts } from '../layout-flags.js';

type DerInput = NonNullable<SiteInput['feeders'][number]['zones'][number]['der']>;

/** The PV is Modbus unit 1 and the battery unit 2. */
const METER_UNIT = 3;

/** The site with the flags' DER and limit, less the batteries and gateways that they take away. */
export function asFlagged(
  site: SiteInput,
  flags: LimitFlags & DerFileFlags,
  plant: PlantSettings,
): SiteInput {
  const [feeder] = site.feeders;
  const missing = missingParts(
    flags,
    feeder.zones.map(({ id }) => id),
  );
  const zones = feeder.zones.map((zone, n) => {
    const { id, sunspec } = zone.der!;
    const der = { ...(flags.fileDer ?? zone.der!), id };
    if (missing[n] === 'gateway') return { ...zone, der: undefined, pvKw: der.pvKw };
    const battery =
      missing[n] === 'battery' || !der.batteryKw
        ? { batteryKw: 0, batteryKwh: 0 }
        : { response: { ...plant.battery, ...der.response } };
    return { ...zone, der: wired({ ...der, ...battery }, sunspec!) };
  });
  return { ...site, feeders: [{ ...feeder, limitAt: flags.limitAt, zones }] };
}

/** Gives the DER those of the simulator's devices that it needs. */
function wired(der: DerInput, devices: NonNullable<DerInput['sunspec']>): DerInput {
  const { pv } = devices;
  const battery = der.batteryKw ? devices.battery : undefined;
  if (!hasExportRule(der)) return { ...der, sunspec: { pv, battery } };
  return {
    ...der,
    sunspec: undefined,
    inverters: [
      { ...pv, role: 'pv' },
      ...(battery ? [{ ...battery, role: 'battery' as const }] : []),
      { ...pv, unitId: METER_UNIT, role: 'meter' },
    ],
  };
}
