import type { Problem } from '@sunkeel/contracts';
import { DC_INPUTS, numberAt, sizeOf, wordsOf } from '@sunkeel/sunspec';
import { findPoint, LONGEST_READ, modelOf, type Place } from './place.js';
import {
  type Profile,
  SUMS,
  type Term,
  type Write,
  WRITE_LISTS,
  type WriteList,
} from './profile-schema.js';

/** The key at fault, and what is wrong with it. */
type Fault = [key: string, message: string];

/** What is wrong between the keys of a profile whose every key has the right shape. */
export function* profileProblems(profile: Profile): Generator<Problem> {
  for (const [key, message] of wholeFaults(profile)) yield { path: [key], message };
  for (const sum of SUMS) {
    for (const [n, term] of (profile[sum] ?? []).entries()) {
      for (const [key, message] of [...placeFaults(term), ...termFaults(term)]) {
        yield { path: [sum, n, key], message };
      }
    }
  }
  for (const list of WRITE_LISTS) {
    const writes = profile[list] ?? [];
    for (const [n, write] of writes.entries()) {
      const faults = [...placeFaults(write), ...writeFaults(write, list, writes[n - 1])];
      for (const [key, message] of faults) yield { path: [list, n, key], message };
    }
  }
}

function* wholeFaults(profile: Profile): Generator<Fault> {
  const { set, watchdogSeconds, refreshSeconds = 0 } = profile;
  const batteryKeys = ['batteryWatts', 'socPercent', ...WRITE_LISTS] as const;
  if (!batteryKeys.some((key) => profile[key])) {
    if (!profile.pvWatts) yield ['pvWatts', 'is missing, and the profile has no battery either'];
    return;
  }
  for (const key of ['batteryWatts', 'socPercent'] as const) {
    if (!profile[key]) yield [key, 'is missing: a battery needs it'];
  }
  for (const key of ['charge', 'discharge', 'idle'] as const) {
    if (set && profile[key]) yield [key, 'stands in place of set: give one or the other'];
    if (!set && !profile[key]?.length) yield [key, 'is missing, and so is set'];
  }
  for (const key of ['set', 'charge', 'discharge'] as const) {
    if (profile[key]?.every(({ value }) => typeof value === 'number')) {
      yield [key, 'writes no power: one value must be watts, absWatts, percent or absPercent'];
    }
  }
  if (!profile.release) {
    yield ['release', 'is missing. Write [] for a device that lets go when the writes end'];
  }
  if (watchdogSeconds === undefined) {
    yield ['watchdogSeconds', 'is missing: say how long the device holds a set-point, or none'];
  } else if (watchdogSeconds === 'none') {
    if (profile.release?.length === 0) yield ['release', 'is empty, and there is no watchdog'];
  } else if (refreshSeconds > watchdogSeconds / 2) {
    yield ['refreshSeconds', `must be at most half of watchdogSeconds: ${watchdogSeconds / 2}`];
  }
}

function* placeFaults(place: Place): Generator<Fault> {
  const { address, model, point, offset, scaleOffset = offset } = place;
  const unwanted = (keys: (keyof Place)[], why: string): Fault[] =>
    keys.filter((key) => place[key] !== undefined).map((key) => [key, why]);
  if (model === undefined) {
    if (address === undefined) yield ['address', 'is missing. Give it, or a SunSpec model'];
    yield* unwanted(['point', 'offset', 'scaleOffset'], 'needs a model');
  } else {
    yield* unwanted(['address', 'lowWordFirst'], 'has no meaning with a model');
    if (point === undefined && offset === undefined)
      yield ['point', 'is missing, and so is offset'];
    if (Math.abs((scaleOffset ?? 0) - (offset ?? 0)) > LONGEST_READ - 2) {
      yield ['scaleOffset', 'is too far from offset for one request'];
    }
  }
  if (model !== undefined && point !== undefined) {
    yield* unwanted(['offset', 'scaleOffset', 'type'], 'has no meaning with a point');
    const known = Object.keys(modelOf(model).points).join(', ') || 'none';
    if (!findPoint(place)) {
      yield ['point', `is not known in model ${model} (known: ${known}). Give offset and type`];
    }
  } else if (place.type === undefined) {
    yield ['type', 'is missing'];
  } else if ((address ?? 0) + sizeOf({ type: place.type }) > 0x1_0000) {
    yield ['address', `leaves no room for a ${place.type}`];
  }
}

function* termFaults(term: Term): Generator<Fault> {
  const { model, point, modules, absent, type } = term;
  if (modules && !(model === DC_INPUTS.id && point)) {
    yield ['modules', 'is only for the point DCW of model 160'];
  }
  for (const key of ['table', 'absent', 'negativeWhen'] as const) {
    if (model !== undefined && term[key] !== undefined) yield [key, 'has no meaning with a model'];
  }
  const values = type && 2 ** (16 * sizeOf({ type }));
  if (absent !== undefined && values && (absent >= values || absent < -values / 2)) {
    yield ['absent', `does not fit in a ${type}`];
  }
}

function* writeFaults(write: Write, list: WriteList, previous?: Write): Generator<Fault> {
  const { value, factor } = write;
  const point = findPoint(write);
  if (!point) return;
  const { type } = point;
  if (write.function === 6 && sizeOf(point) > 1) {
    yield ['function', `6 writes one register, and a ${type} has two`];
  }
  if (write.asFound && list !== 'release') yield ['asFound', 'is only for release'];
  if (write.withPrevious && !follows(write, previous)) {
    yield [
      'withPrevious',
      'needs a write just before it, to the registers just before it, by function 16',
    ];
  }
  if (typeof value === 'number') {
    if (factor !== 1) yield ['factor', 'is only for a power'];
    const exact = type === 'float32' || point.scale !== undefined;
    if (!exact && numberAt(wordsOf(value, type), 0, type) !== value) {
      yield ['value', `does not fit in a ${type}`];
    }
    return;
  }
  if (list === 'take' || list === 'release') yield ['value', `must be a number in ${list}`];
  const signed = value === 'watts' || value === 'percent';
  if (list === 'set' && !signed) {
    yield ['value', 'has no direction. Use watts or percent, or charge, discharge and idle'];
  }
  const sign = signed && list === 'charge' ? -factor : factor;
  if (type.startsWith('u') && (sign < 0 || (signed && list === 'set'))) {
    yield ['value', `can be negative here, which a ${type} cannot hold`];
  }
}

function follows(write: Write, previous: Write | undefined): boolean {
  const [before, after] = [previous && findPoint(previous), findPoint(write)];
  return (
    previous !== undefined &&
    before !== undefined &&
    before.offset + sizeOf(before) === after?.offset &&
    previous.unitId === write.unitId &&
    previous.model === write.model &&
    previous.function === 16 &&
    write.function === 16
  );
}
