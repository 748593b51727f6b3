import { z } from 'zod';
import {
  type DerConfig,
  derSchema,
  gatewayFileSchema,
  InputError,
  parseStrictly,
  roleHasBattery,
} from '@sunkeel/contracts';
import { loadYaml } from '@sunkeel/text-files';
import type { PlantFlags } from './plant-flags.js';
import { warn } from './printing.js';

export interface DerFileFlags {
  derFile?: string;
  /** What `withDerFile` has read from that file. */
  fileDer?: DerConfig;
}

/** The simulated plant stands in for the file's inverters, so they are left out. */
const simulatedDerSchema = z.preprocess((der, context) => {
  if (!isMapping(der)) return der;
  const { sunspec, inverters, ...others } = der;
  if (others.batteryKw === undefined && namesBattery(sunspec, inverters)) {
    const message = "is missing, and the file's inverters have a battery. Give its ratings";
    context.addIssue({ code: 'custom', path: ['batteryKw'], message, continue: true });
  }
  return { id: 'der', ...others };
}, derSchema);

const derFileSchema = gatewayFileSchema.extend({ der: simulatedDerSchema });

function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function namesBattery(sunspec: unknown, inverters: unknown): boolean {
  if (isMapping(sunspec) && sunspec.battery) return true;
  return derSchema.shape.inverters.safeParse(inverters).data?.some(hasBatteryRole) ?? false;
}

function hasBatteryRole({ role }: NonNullable<DerConfig['inverters']>[number]): boolean {
  return role !== undefined && roleHasBattery(role);
}

/** Reads YAML with one `der` at the top. A gateway's own file will do, if it has the ratings. */
export function readDerFile(file: string): DerConfig {
  return loadYaml(file, (document) => {
    if (isMapping(document) && 'feeders' in document) {
      throw new InputError(
        'it is a site file. --der-file takes a file with one "der" at the top: copy one into it',
      );
    }
    return parseStrictly(derFileSchema, document, file).der;
  });
}

/** Reads the file, whose `response` is also the simulated battery's unless a flag gives another. */
export function withDerFile<Flags extends DerFileFlags & PlantFlags>(flags: Flags): Flags {
  if (flags.derFile === undefined) return flags;
  const fileDer = readDerFile(flags.derFile);
  const { delaySeconds, lagSeconds, gain, refreshSeconds = 1 } = fileDer.response ?? {};
  if (refreshSeconds > 1) {
    warn(
      `${flags.derFile}: the simulated devices refresh their readings each second. Real ones that take ${refreshSeconds} s will do worse.`,
    );
  }
  if (flags.plant === 'ideal') return { ...flags, fileDer };
  return {
    ...flags,
    fileDer,
    // The plant moves once a second.
    batteryDelay: flags.batteryDelay ?? (delaySeconds && Math.round(delaySeconds)),
    batteryLag: flags.batteryLag ?? lagSeconds,
    batteryGain: flags.batteryGain ?? gain,
  };
}
