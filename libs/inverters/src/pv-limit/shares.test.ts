import { expect, it } from 'vitest';
import { sharesOf } from './shares.js';

it('an inverter in shade does not hold the other down, and the shares add up to the limit', () => {
  const sunKw = [90, 10];
  let givenKw = [0, 0];
  for (let cycle = 0; cycle < 20; cycle++) {
    const sharers = givenKw.map((givesKw) => ({
      ratingKw: 100,
      mostKw: 100,
      givesKw,
      fixedKw: null,
    }));
    const shares = sharesOf(80, sharers);
    expect(shares[0] + shares[1]).toBeCloseTo(80, 9);
    givenKw = shares.map((kw, n) => Math.min(kw, sunKw[n]));
  }
  expect(givenKw[0]).toBeCloseTo(70, 2);
});
