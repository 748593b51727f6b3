import type { SunSpecDevice } from './discovery.js';
import { decode, decodeText, scaleOf } from './encoding.js';
import { DC_INPUTS, DC_MODULE } from './models.js';

const { DCW } = DC_INPUTS.points;
/** The most whole modules that one request holds, with the header and without. */
const FIRST_REQUEST = DC_MODULE.first + 5 * DC_MODULE.length;
const LATER_REQUEST = 6 * DC_MODULE.length;
const ATTEMPTS = 3;

/** One module of model 160: a PV string, or one direction of a hybrid's battery. */
export interface DcInput {
  /** IDStr, which may be empty. */
  name: string;
  /** Never negative. */
  powerKw: number | null;
}

/** `battery` is one module for both directions. */
export type DcRole = 'pv' | 'charge' | 'discharge' | 'battery';

/** As in "StDisCha 4", "StCha 3", "Battery", "MPPT 1", "PV2" and "String 1". The first that fits counts. */
const NAMES: [DcRole, RegExp][] = [
  ['discharge', /dis.?ch|entlad/i],
  ['charge', /st.?cha|charg|\bcha\b|\bchg\b|laden/i],
  ['battery', /bat|stor|speicher/i],
  ['pv', /mpp|pv|string|solar|tracker/i],
];

/** Null where the name does not tell. */
export function roleOfName(name: string): DcRole | null {
  return NAMES.find(([, pattern]) => pattern.test(name))?.[0] ?? null;
}

/** Every module, in order. Empty for a device without model 160. */
export async function readDcInputs(device: SunSpecDevice): Promise<DcInput[]> {
  if (!device.has(DC_INPUTS)) return [];
  const block = await readWhole(device);
  const count = Math.floor((block.length - DC_MODULE.first) / DC_MODULE.length);
  return Array.from({ length: count }, (_, k) => {
    const shift = k * DC_MODULE.length;
    const watts = decode(block, { ...DCW, offset: DCW.offset + shift });
    return {
      name: decodeText(block, { ...DC_MODULE.IDStr, offset: DC_MODULE.IDStr.offset + shift }),
      powerKw: watts === null ? null : watts / 1000,
    };
  });
}

/** Where it takes several requests, the scale factor must be the same after them as before. */
async function readWhole(device: SunSpecDevice): Promise<number[]> {
  const end = device.lengthOf(DC_INPUTS) + 2;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const block = Array.from(await device.read(DC_INPUTS, FIRST_REQUEST));
    if (end <= FIRST_REQUEST) return block;
    for (let offset = FIRST_REQUEST; offset < end; offset += LATER_REQUEST) {
      block.push(...Array.from(await device.readPart(DC_INPUTS, offset, LATER_REQUEST)));
    }
    const header = await device.read(DC_INPUTS, DC_MODULE.first);
    if (scaleOf(header, DCW) === scaleOf(block, DCW)) return block;
  }
  throw new Error('the scale factor of model 160 changes faster than the model can be read');
}
