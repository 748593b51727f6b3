import { type DerConfig, derSchema } from '@sunkeel/contracts';
import type { LoadProfile } from './zone-load.js';

export interface ReferenceZone {
  id: string;
  load: LoadProfile;
  der: DerConfig;
}

function referenceDer(id: string): DerConfig {
  return derSchema.parse({ id, pvKw: 200, batteryKw: 200, batteryKwh: 40 });
}

/** The loads are those of Table I in Seyedi, Karimi and Grijalva (2019). */
export const REFERENCE_ZONES: readonly ReferenceZone[] = [
  {
    id: 'z1',
    load: { meanKw: 760, meanKvar: -365, rangeKw: 20, rangeKvar: 10 },
    der: referenceDer('der1'),
  },
  {
    id: 'z2',
    load: { meanKw: 323, meanKvar: 162, rangeKw: 10, rangeKvar: 4 },
    der: referenceDer('der2'),
  },
  {
    id: 'z3',
    load: { meanKw: 282, meanKvar: 141, rangeKw: 5, rangeKvar: 1 },
    der: referenceDer('der3'),
  },
];
