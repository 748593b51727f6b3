import { describe, expect, it } from 'vitest';
import { floatStation, TIME_FLAGS } from '@sunkeel/c37118';
import { concentratorOf } from './testing/rig.js';
import { framesOf, lineOf, readingOf, stationOf, streamOf, T0, zoneOf } from './testing/streams.js';

const a = streamOf();
const good = (...powers: number[]) => powers.map((pKw, second) => [second, 'good', pKw]);

describe("a zone's power", () => {
  it('sums three phases, each with its ratio and polarity', () => {
    const names = ['IC', 'IB', 'IA', 'VA', 'VB', 'VC'];
    const phasors = names.map((name) => ({ name, kind: 'voltage' as const }));
    const stream = streamOf({
      stations: [floatStation({ name: 'S', idcode: 1, nominalHz: 50, phasors })],
    });
    const channels = { IA: { ratio: 20 }, IB: { polarity: -1 }, va: { ratio: 10 } };
    const line = { pmu: 'a', voltage: ['va', 'VB', 'VC'], current: ['IA', 'IB', 'IC'], channels };
    const site = concentratorOf({ a: stream }, { zones: [zoneOf('a', { lines: [line] })] });
    const at = (magnitude, degrees) => ({ magnitude, angleRad: (degrees * Math.PI) / 180 });
    // A: 1000 V × 100 A in phase. B: 1000 V × 50 A, reversed. C: 1000 V × 40 A, lagging 90°.
    const values = [at(40, 30), at(50, 60), at(5, 0), at(100, 0), at(1000, -120), at(1000, 120)];
    const reading = { stat: 0, frequencyHz: 50, rocofHzPerS: 0, phasors: values };
    site.send(
      'a',
      framesOf(stream, 0, 1, () => [reading]),
    );

    expect(site.samples).toMatchObject([{ pKw: expect.closeTo(150), qKvar: expect.closeTo(40) }]);
  });

  it('is a signed sum over PMUs of different rates and time bases, and unknown if one is', () => {
    const stations = [stationOf('North', 5), stationOf('South', 6)];
    const b = streamOf({ dataRate: 50, timeBase: 0xff_ffff, stations });
    const lines = [
      lineOf('a'),
      lineOf('b', { station: 'South', sign: -1 }),
      lineOf('b', { station: 5, singlePhase: true }),
    ];
    const site = concentratorOf({ a, b }, { zones: [zoneOf('a', { lines })] });
    site.send('a', framesOf(a, 0, 2, 500));
    expect(site.rows()).toEqual([]);
    site.send(
      'b',
      framesOf(b, 0, 1, (ms) => [readingOf(ms, 30), readingOf(ms, 200)]),
    );
    site.pass(3100);

    expect(site.rows()).toEqual([...good(310), [1, 'missing', null]]);
  });

  it.each([
    [{}, 'the stations "North", "South" all have "I1"; set the line\'s station'],
    [{ station: 'East' }, 'no station is "East"; the stream has "North", "South"'],
    [{ station: 6, current: ['IA'] }, '"South" has no phasor named "IA", among "V1", "I1"'],
  ])('is never guessed when the channels are unclear: %o', (changes, problem) => {
    const b = streamOf({ stations: [stationOf('North', 5), stationOf('South', 6)] });
    const site = concentratorOf({ b }, { zones: [zoneOf('a', { lines: [lineOf('b', changes)] })] });
    site.send(
      'b',
      framesOf(b, 0, 1, (ms) => [readingOf(ms, 1), readingOf(ms, 2)]),
    );

    expect([site.input('b').problem, site.rows()]).toEqual([problem, []]);
  });

  it('is averaged over periods that the rate does not divide', () => {
    const b = streamOf({ dataRate: 25 });
    const site = concentratorOf({ a: b }, { reportingSeconds: 0.1 });
    site.send(
      'a',
      framesOf(b, 0, 0.2, (_, n) => 10 * n),
    );

    expect(site.rows()).toEqual([...good(10), [0.1, 'good', 35]]);
  });

  it('is held between the frames of a slow stream, but not ahead of the clock', () => {
    const slow = streamOf({ dataRate: -3 });
    const site = concentratorOf({ a: slow });
    site.send('a', framesOf(slow, 0, 3, 70));
    expect(site.rows()).toEqual(good(70));
    site.pass(5100);

    const held = [1, 2].map((second) => [second, 'bridged', 70]);
    expect(site.rows()).toEqual([...good(70), ...held, [3, 'missing', null], [4, 'missing', null]]);
  });

  it('is held between the readings of a slow meter', () => {
    const site = concentratorOf({}, { zones: [zoneOf('a', { meter: 'm', meterSeconds: 2 })] });
    site.concentrator.meters.get('m')![0].take(T0 + 400, 70, 0);
    site.pass(4100);

    expect(site.rows()).toEqual([...good(70), [1, 'bridged', 70], [2, 'missing', null]]);
  });
});

describe('the wait', () => {
  it('is bounded, and frames that come after it are late', () => {
    const site = concentratorOf({ a, b: a });
    site.send('a', framesOf(a, 0, 1.2, 10));
    site.send('b', framesOf(a, 0, 2, 20));
    site.pass(2960);
    expect([site.rows('a'), site.rows('b')]).toEqual([good(10), good(20, 20)]);
    site.pass(80);
    site.send('a', framesOf(a, 1.2, 3, 10));

    expect(site.rows()).toEqual(good(10, 10, 10).with(1, [1, 'missing', null]));
    expect(site.input('a').frames).toMatchObject({ received: 90, absent: 24, late: 24 });
  });

  it('does not run while this process stands still', () => {
    const site = concentratorOf({ a });
    site.send('a', framesOf(a, 0, 1, 10));
    site.pass(90_000, 90_000);
    site.send('a', framesOf(a, 1, 90, 10));

    expect(site.rows()).toEqual(good(...Array(90).fill(10)));
  });

  it('lasts while a simulation that is behind its fast clock keeps sending', () => {
    const site = concentratorOf({ a }, { speed: 500 });
    for (let second = 0; second < 20; second++) {
      site.pass(400);
      site.send('a', framesOf(a, second, second + 1, 10));
    }

    expect(site.rows()).toEqual(good(...Array(20).fill(10)));
  });

  it('is not ended by one stamp that leaps ahead', () => {
    const site = concentratorOf({ a });
    const frames = framesOf(a, 0, 3, 10);
    site.send('a', frames.toSpliced(5, 0, frames[59]));

    expect(site.rows()).toEqual(good(10, 10, 10));
  });

  it('does not fill a jump of the clock by a year with samples', () => {
    const site = concentratorOf({ a });
    site.send('a', framesOf(a, 0, 1, 10));
    site.pass(31_536_000_000, 31_536_000_000);
    site.pass(1100);

    expect(site.rows().length).toBeLessThan(700);
    expect(site.rows().at(-1)).toEqual([31_535_999, 'missing', null]);
  });
});

it('takes a leap second once, and not for a fault', () => {
  const site = concentratorOf({ a });
  site.send('a', framesOf(a, 0, 2, 10, TIME_FLAGS.leapPending));
  site.send('a', framesOf(a, 1, 3, 20, TIME_FLAGS.leapOccurred));

  expect(site.rows()).toEqual(good(10, 10, 20));
  expect(site.input('a').frames).toMatchObject({ leapSecond: 30, repeated: 0, late: 0 });
});

describe('telemetry', () => {
  const report = (site, second: number, batteryKw: number) => {
    const state = { batteryKw, pvKw: 100, soc: second / 100, windowSeconds: 60 };
    return site.concentrator.takeTelemetry('der-a', T0 + second * 1000, state);
  };
  const batteries = (site) => site.samples.map(({ batteryKw }) => batteryKw);

  it('is joined by its second, held for five, and then unknown', () => {
    const site = concentratorOf({ a });
    report(site, 2, 22);
    report(site, 1, 11);
    expect(report(site, 3600, 99)).toBe(false);
    site.send('a', framesOf(a, 0, 9, 10));
    site.pass(60);

    expect(batteries(site)).toEqual([null, 11, 22, 22, 22, 22, 22, 22, null]);
    expect(site.samples.map(({ derStatus }) => derStatus ?? '-').join(' ')).toBe(
      '- - - held held held held held -',
    );
  });

  it('is unknown where the plant cannot give it, and keeps export and curtailment', () => {
    const site = concentratorOf({ a });
    const fine = { pvKw: 100, batteryKw: 5, exportKw: -900, pvLimitKw: null, curtailedKw: 0 };
    const wild = [
      {},
      { pvKw: 65_535 },
      { pvKw: 1600 },
      { batteryKw: -3276.8 },
      { exportKw: 65_535 },
    ];
    for (const [second, values] of wild.entries()) {
      const state = { ...fine, soc: 0.5, windowSeconds: 1, limitedBy: 'export', ...values };
      site.concentrator.takeTelemetry('der-a', T0 + second * 1000, state);
    }
    site.send('a', framesOf(a, 0, 5, 10));

    expect(site.samples).toMatchObject(
      [
        { derStatus: 'export-limit' },
        { pvKw: null },
        { pvKw: null },
        { batteryKw: null },
        { exportKw: null },
      ].map((differing) => ({ ...fine, ...differing })),
    );
  });

  it('is waited for when it races the frames', () => {
    const site = concentratorOf({ a });
    report(site, 0, 1);
    site.send('a', framesOf(a, 0, 2, 10));
    site.pass(20);
    expect(batteries(site)).toEqual([1]);
    report(site, 1, 2);

    expect(batteries(site)).toEqual([1, 2]);
  });

  it('is averaged over a longer period, as the power is', () => {
    const site = concentratorOf({ a }, { reportingSeconds: 3 });
    [10, 20, 60].forEach((batteryKw, second) => report(site, second, batteryKw));
    site.send('a', framesOf(a, 0, 3, 10));

    expect(site.samples).toMatchObject([{ batteryKw: 30, soc: 0.02 }]);
  });
});
