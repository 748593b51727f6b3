import {
  type Block,
  DC_INPUTS,
  type DcInput,
  decode,
  numberAt,
  readDcInputs,
  sizeOf,
  wordsOf,
} from '@sunkeel/sunspec';
import { sumOf } from '../sunspec/dc-roles.js';
import { LONGEST_READ, modelOf, pointOf, readPoints, type Units } from './place.js';
import type { Profile, Term } from './profile-schema.js';

type Layout = Pick<Profile, 'lowWordFirst' | 'readAcross'>;
type Values = Map<Term, number | null>;

/** Reads several sums in as few requests as it can. A sum with an unknown term is null. */
export async function readSums(
  sums: (Term[] | undefined)[],
  units: Units,
  layout: Layout,
): Promise<(number | null)[]> {
  const groups = new Map<string, Term[]>();
  for (const term of sums.flatMap((terms) => terms ?? [])) {
    const key = String([term.unitId, term.model, term.table ?? 'holding', isDcInput(term)]);
    groups.set(key, [...(groups.get(key) ?? []), term]);
  }
  const values: Values = new Map();
  for (const terms of groups.values()) {
    const read =
      terms[0].model === undefined
        ? await readByAddress(terms, units, layout)
        : await readByModel(terms, units);
    for (const [n, term] of terms.entries()) values.set(term, read[n]);
  }
  return sums.map((terms) => (terms ? total(terms, values) : null));
}

function total(terms: Term[], values: Values): number | null {
  let sum = 0;
  for (const term of terms) {
    const value = values.get(term) ?? (term.whenAbsent === 'zero' ? 0 : null);
    if (value === null) return null;
    sum += term.factor * value;
  }
  return sum;
}

function isDcInput({ model, point }: Term): boolean {
  return model === DC_INPUTS.id && point !== undefined;
}

async function readByModel(terms: Term[], units: Units): Promise<(number | null)[]> {
  const device = await units.sunspec(terms[0].unitId).device();
  const model = modelOf(terms[0].model!);
  if (!device.has(model)) throw new Error(`the device has no model ${model.id}`);
  if (isDcInput(terms[0])) {
    const inputs = await readDcInputs(device);
    return terms.map(({ modules }) => wattsOf(inputs, modules));
  }
  const block = await readPoints(device, model, terms.map(pointOf));
  return terms.map((term) => decode(block, pointOf(term)));
}

function wattsOf(inputs: DcInput[], modules: number[] | undefined): number | null {
  const powerKw = sumOf(inputs.filter((_, k) => modules?.includes(k + 1) ?? true));
  return powerKw === null ? null : 1000 * powerKw;
}

async function readByAddress(
  terms: Term[],
  units: Units,
  layout: Layout,
): Promise<(number | null)[]> {
  const port = units.port(terms[0].unitId);
  const read = terms[0].table === 'input' ? port.readInput : port.read;
  const registers = new Map<number, number>();
  for (const [start, end] of requestsFor(terms, layout.readAcross)) {
    const block: Block = await read(start, end - start);
    for (let n = 0; n < block.length; n++) registers.set(start + n, block[n]);
  }
  return terms.map((term) => {
    const { offset: address, type } = pointOf(term);
    const words = Array.from({ length: sizeOf({ type }) }, (_, n) => registers.get(address + n)!);
    if (term.lowWordFirst ?? layout.lowWordFirst) words.reverse();
    const value = numberAt(words, 0, type);
    const marker = term.absent === undefined ? [] : wordsOf(term.absent, 'uint32');
    if (!Number.isFinite(value) || String(marker.slice(-words.length)) === String(words)) {
      return null;
    }
    const flag = term.negativeWhen;
    return flag && (registers.get(flag.address)! >> flag.bit) & 1 ? -Math.abs(value) : value;
  });
}

/** Many devices refuse a read that covers an unused register, so gaps are crossed only if allowed. */
function requestsFor(terms: Term[], readAcross: number): [start: number, end: number][] {
  const ranges = terms.flatMap((term): [number, number][] => {
    const point = pointOf(term);
    const flag = term.negativeWhen?.address;
    const value: [number, number] = [point.offset, point.offset + sizeOf(point)];
    return flag === undefined ? [value] : [value, [flag, flag + 1]];
  });
  const requests: [number, number][] = [];
  for (const [start, end] of ranges.sort(([a], [b]) => a - b)) {
    const last = requests.at(-1);
    if (last && start <= last[1] + readAcross && end - last[0] <= LONGEST_READ) {
      last[1] = Math.max(last[1], end);
    } else {
      requests.push([start, end]);
    }
  }
  return requests;
}
