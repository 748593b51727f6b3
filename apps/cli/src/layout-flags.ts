import { type Command, Option } from 'commander';
import { InputError, type LimitAt, limitAtSchema } from '@sunkeel/contracts';
import { parseList, parsePositive } from './flags.js';

const WIND_METRES_PER_SECOND = 10;

export interface WindFlags {
  zoneSpacing?: number;
  wind?: number;
}

export interface LimitFlags {
  limitAt?: LimitAt;
  pvOnly?: string[];
  pmuOnly?: string[];
}

export function addWindOptions(command: Command): Command {
  return command
    .option('--zone-spacing <km>', 'put the zones this far apart along the wind', parsePositive)
    .option(
      '--wind <m/s>',
      `how fast the clouds go (default: ${WIND_METRES_PER_SECOND})`,
      parsePositive,
    );
}

export function addLimitOptions(command: Command): Command {
  return command
    .addOption(
      new Option(
        '--limit-at <place>',
        'one ramp limit for each DER, or one for their sum (default: der)',
      ).choices(limitAtSchema.options),
    )
    .option('--pv-only <zones>', 'zones that have PV and a gateway, and no battery', parseList)
    .option('--pmu-only <zones>', 'zones whose PV only the PMU sees', parseList);
}

/** How much later a cloud reaches each zone than the one before it. */
export function zoneDelaySeconds({ zoneSpacing, wind }: WindFlags): number {
  if (wind !== undefined && zoneSpacing === undefined) {
    throw new InputError('--wind has no effect without --zone-spacing.');
  }
  return Math.round((1000 * (zoneSpacing ?? 0)) / (wind ?? WIND_METRES_PER_SECOND));
}

/** What the flags take away from each of these zones. */
export function missingParts(
  { pvOnly = [], pmuOnly = [] }: LimitFlags,
  zones: readonly string[],
): ('battery' | 'gateway' | undefined)[] {
  const unknown = [...pvOnly, ...pmuOnly].find((id) => !zones.includes(id));
  if (unknown !== undefined) {
    throw new InputError(`There is no zone "${unknown}". The zones are ${zones.join(', ')}.`);
  }
  return zones.map((id) =>
    pmuOnly.includes(id) ? 'gateway' : pvOnly.includes(id) ? 'battery' : undefined,
  );
}
