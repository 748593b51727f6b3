import { expect, it } from 'vitest';
import { FrameAssembler } from './frame-assembler.js';

function sample(zone: string, second: number, pKw: number | null = second) {
  const telemetry = { batteryKw: null, pvKw: null, soc: null, windowSeconds: null };
  return {
    feeder: 'f',
    zone,
    timeMs: second * 1000,
    quality: 'good',
    pKw,
    qKvar: pKw,
    ...telemetry,
  } as const;
}

/** Gives the samples, and takes the frames that they complete as [second, power of a, of b]. */
function assembler() {
  const frames = new FrameAssembler(['a', 'b'], { periodMs: 1000, maxLagMs: 2000 }, 0);
  const give = (...samples: ReturnType<typeof sample>[]) => {
    for (const each of samples) frames.add(each);
    const out = [];
    for (let frame = frames.next(); frame; frame = frames.next()) {
      out.push([frame.timeMs / 1000, ...frame.readings.map((reading) => reading?.pKw ?? null)]);
    }
    return out;
  };
  return { frames, give };
}

it('waits for every live zone, and no longer', () => {
  const { give } = assembler();
  expect(give(sample('a', 0), sample('a', 1))).toEqual([]);
  expect(give(sample('b', 0))).toEqual([[0, 0, 0]]);
});

it('does not wait for a zone whose last sample was missing, until it has a power again', () => {
  const { frames, give } = assembler();
  expect(give(sample('a', 0), sample('b', 0, null), sample('a', 1))).toEqual([
    [0, 0, null],
    [1, 1, null],
  ]);
  expect(frames.add(sample('b', 1))).toBe(false);
  expect(give(sample('a', 2))).toEqual([]);
  expect(give(sample('b', 2))).toEqual([[2, 2, 2]]);
});

it('gives up on a zone that falls silent, and then keeps pace with the others', () => {
  const { give } = assembler();
  give(sample('a', 0), sample('b', 0));
  expect(give(sample('a', 1), sample('a', 2), sample('a', 3))).toEqual([]);
  const seconds = give(sample('a', 4), sample('a', 5), sample('a', 6)).map(([second]) => second);
  expect(seconds).toEqual([1, 2, 3, 4, 5, 6]);
  expect(give(sample('a', 7))).toEqual([[7, 7, null]]);
});

it('tells a sample that follows from one that leaves a hole', () => {
  const { frames, give } = assembler();
  give(sample('a', 0));
  expect([1, 2].map((second) => frames.follows(sample('a', second)))).toEqual([true, false]);
});
