import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { meetsPassPercent, type Rule, RuleJudge } from './index.js';

const RATING_KW = 100;

function verdicts(rule: object, outputsKw: number[], exportsKw: number[] = []) {
  const judge = new RuleJudge({ id: 'r', ...rule } as Rule, RATING_KW);
  return outputsKw.map((kw, k) => judge.next(kw, exportsKw[k]));
}

const series = fc.array(fc.nat(40), { minLength: 2, maxLength: 80 });
const limit = fc.option(fc.integer({ min: 1, max: 30 }), { nil: undefined });
const SEEDED = { seed: 28, numRuns: 200 };

describe('each kind, against its definition written out', () => {
  it.each(['change', 'range'])('%s', (kind) => {
    const spans = fc.integer({ min: 1, max: 12 });
    fc.assert(
      fc.property(series, spans, limit, limit, (kw, spanSeconds, upKw, downKw) => {
        fc.pre(upKw !== undefined || downKw !== undefined);
        const expected = kw.map((now, k) => {
          const span = kw.slice(Math.max(k - spanSeconds, 0), k);
          const earlier = kind === 'range' ? span : k < spanSeconds ? [] : [span[0]];
          if (earlier.length === 0) return null;
          return earlier.some((then) => now - then > (upKw ?? 99) || then - now > (downKw ?? 99));
        });
        expect(verdicts({ kind, spanSeconds, upKw, downKw }, kw)).toEqual(expected);
      }),
      SEEDED,
    );
  });

  it('slope', () => {
    const seconds = fc.constantFrom(25, 50, 100, undefined);
    fc.assert(
      fc.property(series, seconds, seconds, (kw, upSeconds, downSeconds) => {
        fc.pre(upSeconds !== undefined || downSeconds !== undefined);
        const [upKw, downKw] = [upSeconds, downSeconds].map((s) => (s ? RATING_KW / s : 999));
        const expected = kw.map((now, k) =>
          k === 0
            ? null
            : kw
                .slice(0, k)
                .some(
                  (then, j) =>
                    now - then > 10 + upKw * (k - j) || then - now > 10 + downKw * (k - j),
                ),
        );
        expect(verdicts({ kind: 'slope', upSeconds, downSeconds, bandKw: 10 }, kw)).toEqual(
          expected,
        );
      }),
      SEEDED,
    );
  });

  it('export, which may be capped at 0 kW', () => {
    const outputs = [90, 90, 90, 90];
    expect(
      verdicts({ kind: 'export', limitKw: 30, toleranceKw: 1 }, outputs, [-50, 31, 32, NaN]),
    ).toEqual([false, false, true, null]);
    expect(verdicts({ kind: 'export', limitKw: 0 }, outputs, [-1, 0, 0.05, 0.2])).toEqual([
      false,
      false,
      false,
      true,
    ]);
  });
});

it('counts only the seconds in a row that outlast the grace', () => {
  const exportsKw = [40, 40, 0, 40, 40, 40, 40];
  expect(verdicts({ kind: 'export', limitKw: 30, graceSeconds: 2 }, exportsKw, exportsKw)).toEqual([
    false,
    false,
    false,
    false,
    false,
    true,
    true,
  ]);
});

it('says nothing of a second that is unknown, or that is held against one', () => {
  const rule = { kind: 'change', spanSeconds: 2, upKw: 5 };
  expect(verdicts(rule, [0, 0, NaN, 9, 50, 9])).toEqual([null, null, null, true, null, false]);
});

it('tells how large a move was, and which second it is measured from', () => {
  const judge = new RuleJudge({ id: 'r', kind: 'range', spanSeconds: 5, downKw: 10 }, RATING_KW);
  for (const kw of [50, 70, 60, 45]) judge.next(kw);
  expect(judge).toMatchObject({ amountKw: -25, limitKw: 10, stepsBack: 2, used: 2.5 });
});

it('passes a rule by its share of daylight, and not on no evidence', () => {
  expect(meetsPassPercent({ passPercent: 98.5 }, 1000, 15)).toBe(true);
  expect(meetsPassPercent({ passPercent: 98.5 }, 1000, 16)).toBe(false);
  expect(meetsPassPercent({}, 1000, 1)).toBe(false);
  expect(meetsPassPercent({}, 0, 0)).toBeNull();
});
