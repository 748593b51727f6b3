import type { InverterConfig } from '@sunkeel/contracts';
import { type DcInput, type DcRole, type Identity, roleOfName } from '@sunkeel/sunspec';

/** What each module of model 160 is. Null where neither its name nor the configuration tells. */
export function dcRolesOf(
  inputs: DcInput[],
  { model }: Identity,
  modules: InverterConfig['modules'],
): (DcRole | null)[] {
  const named = inputs.map(({ name }) => roleOfName(name));
  // The Fronius Symo Hybrid has one PV input, and calls its battery "String 2".
  if (/symo hybrid/i.test(model) && String(named) === 'pv,pv') named[1] = 'battery';
  if (!modules) return named;
  const configured = Object.entries(modules) as [DcRole, number | number[]][];
  return named.map((byName, k) => {
    const role = configured.find(([, numbers]) => [numbers].flat().includes(k + 1))?.[0];
    // A role that is configured has only the modules that are listed for it.
    return role ?? (byName !== null && byName in modules ? null : byName);
  });
}

export function isBatteryRole(role: DcRole | null): boolean {
  return role !== null && role !== 'pv';
}

/** An input with nothing connected says "not implemented". Null if they all do. */
export function sumOf(inputs: DcInput[]): number | null {
  const known = inputs.flatMap(({ powerKw }) => powerKw ?? []);
  return known.length === 0 ? null : known.reduce((sum, powerKw) => sum + powerKw);
}
