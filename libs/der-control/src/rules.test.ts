import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '@sunkeel/signal';
import { createController } from './index.js';
import {
  brokenCloud,
  changes,
  clearSky,
  CURTAILMENT,
  derOf,
  edge,
  kwh,
  largestMove,
  MINUTE,
  most,
  NO_BATTERY,
  play,
  secondsOver,
  steady,
} from './testing/plant.js';

const CLOUD = [
  ...steady(180, 120),
  ...edge(180, 40, 20),
  ...steady(40, 900),
  ...edge(40, 180, 20),
  ...steady(180, 900),
];
const EXPORT = { id: 'cap', kind: 'export', limitKw: 60, toleranceKw: 2 };

describe('through a cloud, with a battery', () => {
  it('keeps different limits up and down, and names the rule that binds', () => {
    const { output, orders } = play(CLOUD, { der: { rules: [{ ...MINUTE, upKw: 40 }] } });
    expect(most(changes(output, 60))).toBeGreaterThan(30);
    expect(most(changes(output, 60))).toBeLessThanOrEqual(40);
    expect(Math.min(...changes(output, 60))).toBeGreaterThanOrEqual(-20);
    expect(orders[200]).toMatchObject({ limitedBy: 'ramp', rule: 'minute', pvLimitKw: null });
  });

  it('lets a free direction pass with the battery at rest', () => {
    const rules = [{ id: 'r', kind: 'change', spanSeconds: 60, downKw: 20 }];
    expect(kwh(play(CLOUD.slice(900), { der: { rules } }).battery)).toBe(0);
  });

  it('keeps the largest swing within ten minutes', () => {
    const rules = [{ id: 'r', kind: 'range', spanSeconds: 600, upPercent: 40, downPercent: 40 }];
    const { output } = play(brokenCloud(2, 4000), { der: { rules, batteryKwh: 80 } });
    const swings = output.slice(600).map((_, k) => output.slice(k, k + 601));
    expect(most(swings.map((kw) => Math.max(...kw) - Math.min(...kw)))).toBeLessThanOrEqual(80);
  });

  it('keeps within a band of a straight ramp', () => {
    const rules = [{ id: 'r', kind: 'slope', upSeconds: 200, downSeconds: 400, bandKw: 20 }];
    const { output } = play(CLOUD, { der: { rules } });
    for (const lag of [1, 10, 100, 200]) {
      expect(most(changes(output, lag))).toBeLessThanOrEqual(20 + lag);
      expect(Math.min(...changes(output, lag))).toBeGreaterThanOrEqual(-20 - lag / 2);
    }
  });

  it('keeps two rules at once', () => {
    const rules = [
      { id: 'short', kind: 'change', spanSeconds: 5, upKw: 10, downKw: 10 },
      { ...MINUTE, upKw: 40, downKw: 40 },
    ];
    const { output } = play(CLOUD, { der: { rules } });
    expect(largestMove(output, 5)).toBeLessThanOrEqual(10);
    expect(largestMove(output, 60)).toBeLessThanOrEqual(40);
  });

  it('remembers the outputs when its rules or ratings change in a ramp', () => {
    const { output } = play(CLOUD, {
      input: (k, _, controller) => {
        if (k % 25 === 0)
          controller.configure(
            derOf({ batteryKwh: 40 + (k % 2), rules: [{ ...MINUTE, id: `r${k}` }] }),
          );
      },
    });
    expect(secondsOver(output)).toBe(0);
    expect(output[900]).toBeCloseTo(40, 0);
  });

  it('takes a target as a wish, which its own rule bounds', () => {
    const target = { outputKw: 30, lowKw: 30, highKw: 30 };
    const { output } = play(steady(180, 700), { input: (k) => k >= 70 && { target } });
    expect(secondsOver(output)).toBe(0);
    expect(output[130]).toBeLessThan(170);
  });
});

describe('by limiting PV', () => {
  const rises = { id: 'rise', kind: 'change', spanSeconds: 60, upKw: 20 };

  it('keeps a rule on rises with no battery, and holds back nothing once it is up', () => {
    const { output, orders } = play(CLOUD, {
      der: { ...NO_BATTERY, curtailment: CURTAILMENT, rules: [rises] },
    });
    expect(most(changes(output, 60))).toBeLessThanOrEqual(20);
    expect(orders[1200]).toMatchObject({ limitedBy: 'ramp', rule: 'rise', batteryKw: 0 });
    expect(orders[1200].curtailedKw).toBeGreaterThan(0);
    // A rise of 140 kW at 20 kW a minute takes seven minutes.
    expect(output[1040 + 7.5 * 60]).toBeCloseTo(180, 0);
    expect(orders.at(-1)!.curtailedKw).toBe(0);
  });

  it('uses the battery first, and the limit once that is full', () => {
    const der = { curtailment: CURTAILMENT };
    const roomy = play(CLOUD.slice(900), { der });
    expect(roomy.pv).toEqual(roomy.sun.map((kw) => expect.closeTo(kw, 0)));
    const full = play(CLOUD.slice(900), { der: { ...der, batteryKwh: 14 }, soc: 0.9 });
    expect(secondsOver(full.output)).toBe(0);
    expect(kwh(full.sun) - kwh(full.pv)).toBeGreaterThan(4);
  });

  it('gives no more than a small battery could ramp down from', () => {
    const sunKw = [...steady(40, 10), ...edge(40, 180, 600), ...steady(180, 600), ...CLOUD];
    const { output } = play(sunKw, { der: { batteryKwh: 5, curtailment: CURTAILMENT }, soc: 0.9 });
    expect(output[1200]).toBeLessThan(140);
    expect(secondsOver(output)).toBe(0);
  });

  it('never limits PV without `curtailment`, or while it only watches', () => {
    const rules = [EXPORT];
    const watching = play(CLOUD, {
      der: { rules, curtailment: CURTAILMENT },
      input: () => ({ mode: 'watch' }),
    });
    for (const { orders } of [watching, play(CLOUD, { der: { rules }, soc: 0.95 })]) {
      expect(orders.filter(({ pvLimitKw }) => pvLimitKw !== null)).toEqual([]);
    }
    expect(kwh(watching.battery)).toBe(0);
  });
});

describe('a cap on export', () => {
  const der = { rules: [EXPORT], curtailment: CURTAILMENT };
  const loadKw = (k: number) => (k % 400 < 200 ? 70 : 30);
  const over = (exported: number[]) => [...exported.keys()].filter((k) => exported[k] > 62);

  it.each([
    ['a battery that fills up', {}, 'drive'],
    ['no battery', NO_BATTERY, 'drive'],
    ['a battery that is stopped', {}, 'stop'],
  ] as const)('is kept within 5 s of each switching, with %s', (_, change, mode) => {
    const { exported, battery, orders } = play(steady(180, 2000), {
      der: { ...der, ...change },
      loadKw,
      input: () => ({ mode }),
    });
    expect(over(exported).filter((k) => k % 200 >= 5)).toEqual([]);
    expect(exported[1750]).toBeCloseTo(60, 0);
    expect(orders[1750]).toMatchObject({ limitedBy: 'export', rule: 'cap' });
    expect(kwh(battery) > 0).toBe(change !== NO_BATTERY && mode === 'drive');
  });

  it('wins over a ramp rule', () => {
    const { exported, output } = play(steady(180, 400), {
      der: { ...der, rules: [EXPORT, MINUTE] },
      loadKw: (k) => (k < 200 ? 120 : 20),
    });
    expect(over(exported).filter((k) => k > 205)).toEqual([]);
    expect(output[210]).toBeLessThan(82);
  });

  it.each([
    ['lost', null],
    ['frozen below the cap', 10],
  ])('assumes no load once the meter is %s', (_, exportKw) => {
    const sunKw = [...steady(80, 100), ...edge(80, 180, 100), ...steady(180, 100)];
    const { output } = play(sunKw, {
      der: { ...der, ...NO_BATTERY },
      loadKw: () => 70,
      input: (k) => k >= 50 && { exportKw },
    });
    expect(most(output)).toBeLessThanOrEqual(62 + 70);
    expect(output.at(-1)).toBeCloseTo(60, 0);
  });

  it('gives back what it has stored, when there is room under the cap', () => {
    const { soc, exported } = play([...steady(180, 1500), ...edge(30, 10, 4000)], {
      der,
      loadKw: () => 30,
    });
    expect(soc[1499]).toBeGreaterThan(0.9);
    expect(soc.at(-1)).toBeLessThan(0.55);
    expect(over(exported).filter((k) => k > 5).length).toBeLessThanOrEqual(5);
  });
});

it('a base power shifts energy within the rules, and the charge stays where it was put', () => {
  const baseKw = (k: number) => (k < 3600 ? -50 : k >= 7200 && k < 9000 ? 80 : 0);
  const sunKw = steady(120, 9600);
  const { output, battery, soc } = play(sunKw, {
    der: { batteryKwh: 200 },
    input: (k) => ({ baseKw: baseKw(k) }),
  });
  expect(secondsOver(output)).toBe(0);
  expect(battery[3000]).toBeCloseTo(-50, 0);
  expect(soc[7199]).toBeCloseTo(soc[4000], 4);
  expect(kwh(battery.slice(7200))).toBeCloseTo(40, 0);
});

it('refuses a DER that is not valid, and names each cause', () => {
  const rules = [
    { id: 'a', kind: 'slope', upSeconds: 60 },
    { id: 'b', kind: 'swing' },
  ];
  expect(() => createController({ id: 'd', pvKw: 10, rules } as never)).toThrow(
    /rules\[0\]\.bandKw: is missing[^]*rules\[1\]\.kind: must be one of change, range/,
  );
});

describe('for any rules and plant', () => {
  const percent = fc.integer({ min: 2, max: 60 });
  const directions = <T>(keys: [string, string], value: fc.Arbitrary<T>) =>
    fc
      .tuple(value, value, fc.constantFrom([0], [1], [0, 1]))
      .map(([up, down, given]) => Object.fromEntries(given.map((n) => [keys[n], [up, down][n]])));
  const rampRule = fc.oneof(
    fc
      .tuple(
        fc.constantFrom('change', 'range'),
        fc.constantFrom(1, 2, 10, 60, 120),
        directions(['upPercent', 'downPercent'], percent),
      )
      .map(([kind, spanSeconds, limits]) => ({ kind, spanSeconds, ...limits })),
    fc
      .tuple(directions(['upSeconds', 'downSeconds'], fc.integer({ min: 30, max: 1200 })), percent)
      .map(([limits, bandPercent]) => ({ kind: 'slope', ...limits, bandPercent })),
  );
  const exportRule = fc
    .integer({ min: 0, max: 100 })
    .map((limitPercent) => ({ kind: 'export', limitPercent }));
  const plants = (rule: fc.Arbitrary<object>, hours: fc.Arbitrary<number>) =>
    fc
      .record({
        pvKw: fc.constantFrom(5, 200, 5000),
        power: fc.constantFrom(0, 0.3, 1),
        hours,
        rules: fc.array(rule, { minLength: 1, maxLength: 3 }),
        curtailment: fc.option(fc.record({ delaySeconds: fc.nat(4), lagSeconds: fc.nat(3) }), {
          nil: undefined,
        }),
      })
      .map(({ pvKw, power, hours, rules, curtailment }) => ({
        pvKw,
        batteryKw: power * pvKw,
        batteryKwh: power && hours * pvKw,
        rules: rules.map((each, n) => ({ id: `r${n}`, ...each })),
        curtailment,
      }));

  it('and any readings, the orders are finite and within the devices, and a stop gives 0', () => {
    const response = fc.record({
      delaySeconds: fc.nat(3),
      lagSeconds: fc.nat(2),
      refreshSeconds: fc.constantFrom(1, 3, 10),
    });
    const der = plants(fc.oneof(rampRule, exportRule), fc.constantFrom(0.01, 0.2, 2));
    fc.assert(
      fc.property(der, response, fc.nat(), (plant, answers, seed) => {
        const controller = createController({ id: 'd', ...plant, response: answers } as never);
        const random = new Random(seed);
        const pick = <T>(items: T[]) => items[Math.floor(random.uniform() * items.length)];
        const levels = [0.5, 0, 0.5, 0];
        const reading = (n: number, scale: number) => {
          if (random.uniform() < 0.8) levels[n] += 0.03 * random.normal();
          return random.uniform() < 0.9
            ? levels[n] * scale
            : pick([null, NaN, Infinity, 0, -scale, scale, 65_535]);
        };
        const deviceLimits = {
          chargeKw: 0.5 * plant.batteryKw,
          dischargeKw: 0.8 * plant.batteryKw,
          minSoc: 0.1,
          maxSoc: null,
        };
        const problems: string[] = [];
        let mode = 'drive';
        for (let k = 0; k < 600; k++) {
          if (k % 40 === 39)
            mode = pick([
              'drive',
              'drive',
              'drive',
              'stop',
              'ramp-out',
              'shut-down',
              'rest',
              'watch',
            ]);
          const targetKw = random.uniform() * 2 * plant.pvKw;
          const { batteryKw, pvLimitKw, curtailedKw } = controller.step({
            pvKw: reading(0, plant.pvKw),
            batteryKw: reading(1, plant.batteryKw),
            soc: reading(2, 1),
            exportKw: reading(3, plant.pvKw),
            baseKw: pick([0, 0, plant.pvKw, -plant.pvKw]),
            windowSeconds: pick([1, 30]),
            target: k % 100 > 80 ? { outputKw: targetKw, lowKw: targetKw, highKw: targetKw } : null,
            drivable: random.uniform() < 0.95,
            cycles: pick([1, 1, 1, 1, 3]),
            mode: mode as never,
            deviceLimits,
          });
          const fits = batteryKw >= -deviceLimits.chargeKw && batteryKw <= deviceLimits.dischargeKw;
          const limitFits =
            pvLimitKw === null ||
            (plant.curtailment && pvLimitKw >= 0.01 * plant.pvKw && pvLimitKw <= plant.pvKw);
          const stops = mode !== 'stop' || batteryKw === 0;
          if (!fits || !limitFits || !stops || !((curtailedKw ?? 0) >= 0))
            problems.push(`${k}: ${[mode, batteryKw, pvLimitKw, curtailedKw]}`);
        }
        expect(problems).toEqual([]);
      }),
      { seed: 28, numRuns: 120 },
    );
  });

  it('a clear sky leaves a battery that is large enough at rest, and the PV free', () => {
    fc.assert(
      fc.property(plants(rampRule, fc.constant(3)), (der) => {
        const { battery, pv, sun } = play(clearSky(0.9 * der.pvKw, 30_000).slice(0, 17_000), {
          der,
        });
        expect(kwh(battery)).toBe(0);
        expect(kwh(pv)).toBeCloseTo(kwh(sun), 6);
      }),
      { seed: 29, numRuns: 16 },
    );
  });
});

it('refuses a mode that it does not know, and does not drive the battery in its place', () => {
  const controller = createController({ id: 'd', pvKw: 10 });
  expect(() => controller.step({ pvKw: 5, mode: 'shadow' as never })).toThrow(
    '"shadow" is not one of drive',
  );
});
