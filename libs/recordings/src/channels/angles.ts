import { InputError } from '@sunkeel/contracts';
import type { ReadOptions } from '../read-options.js';
import { listed } from '../wording.js';
import { channelOf, type Source, type SourceChannel } from './source.js';

/** Of a turn: how far a rounded value may pass the end of its range. */
const ROUNDING = 0.002;
/** Of a turn: the most that an angle is taken to move from one row to the next. */
const LONGEST_STEP = 0.25;

/** Watches one channel for jumps of a whole turn, as from 359° to 0° or from π to −π. */
class WrapCounter {
  /** Jumps of about a turn. */
  jumps = 0;
  /** Those across which the value goes on at the same pace, which a switching step does not. */
  smoothJumps = 0;
  private min = Infinity;
  private max = -Infinity;
  private last = NaN;
  private lastStep = NaN;
  private pendingStep = NaN;

  constructor(private readonly turn: number) {}

  /** Whether every value so far lies within ±half a turn, or between 0 and a turn. */
  get isInRange(): boolean {
    const { min, max } = this;
    const isSigned = min >= -0.5 - ROUNDING && max <= 0.5 + ROUNDING;
    return isSigned || (min >= -ROUNDING && max <= 1 + ROUNDING);
  }

  add(value: number): void {
    if (Number.isNaN(value)) return;
    const turns = value / this.turn;
    const change = turns - this.last;
    const step = change - Math.round(change);
    const isLike = (other: number): boolean => step / other > 0.5 && step / other < 2;
    if (isLike(this.pendingStep)) this.smoothJumps++;
    this.pendingStep = NaN;
    if (Math.abs(change) > 1 - LONGEST_STEP) {
      this.jumps++;
      const hoversAtHalfTurn =
        Math.min(turns, this.last) < -0.49 && Math.max(turns, this.last) > 0.49;
      if (hoversAtHalfTurn) this.smoothJumps++;
      else if (isLike(this.lastStep)) this.pendingStep = step;
    }
    this.min = Math.min(this.min, turns);
    this.max = Math.max(this.max, turns);
    this.last = turns;
    this.lastStep = step;
  }
}

interface Candidate {
  index: number;
  /** Named as an angle, so only its unit is in doubt. */
  isAngle: boolean;
  degrees: WrapCounter;
  radians: WrapCounter;
}

function wraps({ isAngle }: Candidate, counter: WrapCounter): boolean {
  if (!counter.isInRange) return false;
  return isAngle ? counter.jumps > 0 : counter.smoothJumps > counter.jumps / 2;
}

async function countWraps(source: Source, candidates: Candidate[]): Promise<void> {
  const isOpen = ({ isAngle, degrees, radians }: Candidate): boolean =>
    radians.isInRange || (!isAngle && degrees.isInRange);
  try {
    for await (const readings of source.readings(candidates.map(({ index }) => index))) {
      for (const { slots, values } of readings) {
        for (let i = 0; i < slots.length; i++) {
          candidates[slots[i]].degrees.add(values[i]);
          candidates[slots[i]].radians.add(values[i]);
        }
      }
      if (!candidates.some(isOpen)) return;
    }
  } catch (error) {
    // A bad cell is reported when its channel is read, and the user may never ask for that one.
    if (!(error instanceof InputError)) throw error;
  }
}

/** Gives a unit to the channels that state none and that wrap as an angle does. */
export async function withAnglesByWrap(source: Source, options: ReadOptions): Promise<Source> {
  const candidates = source.channels.flatMap(({ unit, quantity }, index): Candidate[] => {
    if (unit !== null || (quantity !== 'angle' && quantity !== 'other')) return [];
    const isAngle = quantity === 'angle';
    return [
      { index, isAngle, degrees: new WrapCounter(360), radians: new WrapCounter(2 * Math.PI) },
    ];
  });
  if (candidates.length === 0) return source;
  await countWraps(source, candidates);

  // One export writes all its angles in one unit, so those that never wrap follow those that do.
  const hasRadians = candidates.some((one) => wraps(one, one.radians));
  const inRadians = candidates.filter((one) =>
    one.isAngle ? hasRadians && one.radians.isInRange : wraps(one, one.radians),
  );
  const inDegrees = candidates.filter((one) => !one.isAngle && wraps(one, one.degrees));
  const channels: SourceChannel[] = [...source.channels];
  const mark = (found: Candidate[], unit: string, words: string): void => {
    if (found.length === 0) return;
    for (const { index } of found) {
      channels[index] = channelOf({ ...channels[index], unit, quantity: 'angle' });
    }
    const names = listed(found.map(({ index }) => channels[index].name));
    options.onWarning?.(
      `Read as angles in ${words}, by how they wrap: ${names}. --unit sets another unit.`,
    );
  };
  mark(inRadians, 'rad', 'radians');
  mark(inDegrees, 'deg', 'degrees');
  return { ...source, channels };
}
