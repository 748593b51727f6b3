import type { Policy, SiteInput } from '@sunkeel/contracts';
import { REFERENCE_ZONES } from '@sunkeel/feeder';

export interface ReferenceSiteOptions {
  feederId: string;
  policy: Policy;
  /** Where the pdc and the gateways find the simulator. */
  host: string;
  /** One for each of the three zones. */
  pmuPorts: readonly number[];
  modbusPorts: readonly number[];
}

/** The site that the simulator plays by default. Its PV is Modbus unit 1, and its battery unit 2. */
export function referenceSite(options: ReferenceSiteOptions): SiteInput {
  const { feederId, policy, host, pmuPorts, modbusPorts } = options;
  const count = REFERENCE_ZONES.length;
  if (pmuPorts.length !== count || modbusPorts.length !== count) {
    throw new RangeError(`The reference site needs ${count} PMU ports and ${count} Modbus ports.`);
  }
  const pmus = pmuPorts.map((port, n) => ({ id: `pmu${n + 1}`, host, port, idcode: n + 1 }));
  const zones = REFERENCE_ZONES.map(({ id, der }, n) => ({
    id,
    lines: [{ pmu: pmus[n].id, voltage: ['VA', 'VB', 'VC'], current: ['IA', 'IB', 'IC'] }],
    der: {
      ...der,
      sunspec: {
        pv: { host, port: modbusPorts[n], unitId: 1 },
        battery: { host, port: modbusPorts[n], unitId: 2 },
      },
    },
  }));
  return { pmus, feeders: [{ id: feederId, policy, mode: 'automatic', zones }] };
}
