import { type BadReading, type DerController, SLOWEST_REFRESH_SECONDS } from '@sunkeel/der-control';
import type { Equipment } from '@sunkeel/inverters';

/** For each reading: its device, what it gives, and what the gateway does while that is frozen. */
const READINGS = {
  pvKw: ['PV', 'power', 'The battery is brought to rest'],
  batteryKw: ['battery', 'power', 'The battery is taken to follow its set-point'],
  soc: ['battery', 'charge', 'The battery is brought to rest'],
  exportKw: ['meter', 'power', 'No load is assumed'],
} as const;

/** Says which devices give readings that cannot be used, and what follows. Empty when none does. */
export function badReadingsText(
  controller: DerController,
  equipment: Equipment,
  meterFault: string | null,
): string {
  const { badReadings, refreshSeconds } = controller.state;
  const describe = ({ reading, why }: BadReading): string => {
    const [device, what, consequence] = READINGS[reading];
    const name = [device, equipment.placeOf?.(device)].filter(Boolean).join(' at ');
    return why === 'frozen'
      ? `${name}: its ${what} has stopped changing. ${consequence}`
      : `${name}: its ${what} is refreshed every ${refreshSeconds} s, and smoothing needs ${SLOWEST_REFRESH_SECONDS} s or less. ${consequence}`;
  };
  const lostMeter = meterFault && `${meterFault}. ${READINGS.exportKw[2]}`;
  return [...badReadings.map(describe), lostMeter].filter(Boolean).join('; ');
}
