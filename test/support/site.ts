import type { SiteInput } from '@sunkeel/contracts';

type FeederInput = SiteInput['feeders'][number];

/** One feeder `f1`. Zone `a` has the DER `der-a` and the PMU `pmu-a`, which is never dialled. */
export function siteOf(zones: string[], feeder: Partial<FeederInput> = {}): SiteInput {
  return {
    pmus: zones.map((id, n) => ({ id: `pmu-${id}`, host: '127.0.0.1', port: n + 1, idcode: 1 })),
    feeders: [
      {
        id: 'f1',
        mode: 'automatic',
        zones: zones.map((id) => ({
          id,
          lines: [{ pmu: `pmu-${id}`, voltage: ['V1'], current: ['I1'] }],
          der: { id: `der-${id}`, pvKw: 200, batteryKw: 200, batteryKwh: 40 },
        })),
        ...feeder,
      },
    ],
  };
}
