import { describe, expect, it } from 'vitest';
import type { ControlMode } from './index.js';
import {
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
  type Script,
  steady,
} from './testing/plant.js';

const CAP = { id: 'cap', kind: 'export', limitKw: 30, toleranceKw: 2 };
const RISE = { id: 'rise', kind: 'change', spanSeconds: 60, upKw: 20 };
const capped = (change = {}) => ({ rules: [CAP, MINUTE], curtailment: CURTAILMENT, ...change });
const PLANTS = [
  ['a battery', {}],
  ['no battery', NO_BATTERY],
] as const;

describe.each(PLANTS)(
  'under a cap, with %s, a load that takes the PV is not forgotten',
  (_, change) => {
    const cases: [string, Script['input']][] = [
      ['at the start', undefined],
      ['over missed cycles', (k) => k === 50 && { cycles: 6 }],
      ['while PV is unknown', (k) => k >= 50 && k < 90 && { pvKw: null }],
      [
        'when the ratings change',
        (k, _input, controller) =>
          void (k === 50 && controller.configure(derOf(capped({ ...change, efficiency: 0.999 })))),
      ],
    ];

    it.each(cases)('%s', (_name, input) => {
      expect(
        Math.min(
          ...play(steady(180, 150), { der: capped(change), loadKw: () => 170, input }).output,
        ),
      ).toBeGreaterThan(175);
    });
  },
);

it('keeps the cap by its meter when a load goes while PV is unknown', () => {
  const { exported } = play(steady(180, 150), {
    der: capped(NO_BATTERY),
    loadKw: (k) => (k < 80 ? 170 : 100),
    input: (k) => k >= 50 && { pvKw: null },
  });
  expect(most(exported.slice(90))).toBeLessThanOrEqual(32);
});

describe.each(PLANTS)('letting go under a cap, with %s,', (_, change) => {
  /** Gives the outputs from the start of letting go until its end. */
  function letGo(mode: 'ramp-out' | 'shut-down', loadKw: number) {
    let end = 0;
    const input: Script['input'] = (k, _input, controller) => {
      if (k > 200 && !end && controller.isAtEndOf(mode)) end = k;
      return k >= 200 && { mode };
    };
    const { output, battery } = play(steady(180, 1400), {
      der: capped(change),
      loadKw: () => loadKw,
      input,
    });
    expect(end).toBeGreaterThan(200);
    expect(Math.abs(battery[end + 2])).toBeLessThan(1);
    expect(largestMove(output.slice(140, end), 60)).toBeLessThanOrEqual(20);
    return output.slice(200, end);
  }

  it.each([170, 60])(
    'for a shutdown behind %i kW of load ends at the cap, within the ramp rule',
    (loadKw) => {
      expect(Math.abs(letGo('shut-down', loadKw).at(-1)! - 30)).toBeLessThan(3);
    },
  );

  it('for shadow lets the output up to the PV, within the ramp rule', () => {
    expect(letGo('ramp-out', 10).at(-1)).toBeGreaterThan(176);
  });
});

it.each(['stop', 'watch'] as ControlMode[])(
  'PV that rose during %s is not pulled back afterwards',
  (mode) => {
    const sunKw = [...steady(50, 100), ...edge(50, 190, 10), ...steady(190, 200)];
    const der = { ...NO_BATTERY, curtailment: CURTAILMENT, rules: [RISE] };
    const { output } = play(sunKw, { der, input: (k) => k < 130 && { mode } });
    expect(Math.min(...changes(output.slice(125), 1))).toBeGreaterThan(-2);
  },
);

it('goes on with the charge that it knew when its ratings change', () => {
  const sunKw = [...steady(180, 120), ...edge(180, 40, 20), ...steady(40, 100)];
  const input: Script['input'] = (k, _input, controller) => {
    if (k === 170) controller.configure(derOf({ batteryKwh: 41 }));
    return k === 170 && { soc: null };
  };
  expect(largestMove(play(sunKw, { input }).output.slice(165), 1)).toBeLessThan(3.5);
});

describe('an inverter that takes its limit in whole percent', () => {
  const sunKw = [...steady(100, 30), ...steady(190, 1000)];
  const limitKw = (kw: number) => 2 * Math.floor(kw / 2);

  it('is seen to be held back', () => {
    const der = { ...NO_BATTERY, curtailment: CURTAILMENT, rules: [RISE] };
    const { orders } = play(sunKw, { der, limitKw });
    expect(orders.slice(60, 240).filter(({ rule }) => rule !== 'rise').length).toBeLessThan(10);
  });

  it('still rises under a rule that allows less than its step, if its shortfall is given', () => {
    const rules = [{ ...RISE, spanSeconds: 2, upKw: 1 }];
    const der = { ...NO_BATTERY, curtailment: { ...CURTAILMENT, shortfallPercent: 1 }, rules };
    expect(play(sunKw, { der, limitKw }).output.at(-1)).toBeCloseTo(190, 0);
  });
});

it("PV that stands at someone else's limit is not frozen", () => {
  const sunKw = [...steady(190, 60), ...steady(40, 100), ...edge(40, 190, 20), ...steady(190, 100)];
  const input: Script['input'] = (k, { pvKw }) =>
    k > 100 && { pvKw: Math.min(pvKw!, 120), pvCeilingKw: 120 };
  expect(new Set(play(sunKw, { input }).bad)).toEqual(new Set(['']));
});

describe('curtailed power', () => {
  const der = { ...NO_BATTERY, curtailment: CURTAILMENT, rules: [CAP] };

  it('is estimated within a third over a clear day under a cap', () => {
    const { orders, sun, pv } = play(clearSky(180, 40_000), { der, loadKw: () => 10 });
    const share = kwh(orders.map(({ curtailedKw }) => curtailedKw ?? 0)) / (kwh(sun) - kwh(pv));
    expect(Math.abs(share - 1)).toBeLessThan(1 / 3);
  });

  it('is unknown, and not 0, where PV has never shown more than its limit', () => {
    const { orders } = play(steady(180, 20), { der, firstLimitKw: 30 });
    expect(orders.at(-1)).toMatchObject({ rule: 'cap', curtailedKw: null });
  });
});

describe('under a cap, with a battery that stores the surplus,', () => {
  const der = capped({ batteryKwh: 200 });

  it('a gateway that finds PV at the safe limit lets it up no faster than the battery follows', () => {
    const { exported, pv } = play(steady(180, 200), { der, loadKw: () => 10, firstLimitKw: 30 });
    expect(most(exported)).toBeLessThanOrEqual(32);
    expect(pv.at(-1)).toBeCloseTo(180, 0);
  });

  it('the limit is down by the time that a battery out of reach drops its set-point', () => {
    const input: Script['input'] = (k, _input, controller) => {
      if (k === 0) controller.configure(derOf(der), { reversionSeconds: 10 });
      return k >= 100 && { drivable: false, batteryKw: null, soc: null };
    };
    const { orders } = play(steady(180, 120), { der, loadKw: () => 10, input });
    expect(orders[104].pvLimitKw).toBeGreaterThan(170);
    expect(orders[107].pvLimitKw).toBeLessThan(45);
  });
});

it('has nothing to let go of while it watches, even if PV stands at the safe limit', () => {
  const ends: boolean[] = [];
  const input: Script['input'] = (_k, _input, controller) => {
    ends.push(controller.isAtEndOf('ramp-out'));
    return { mode: 'watch' };
  };
  play(steady(30, 10), { der: capped(), input });
  expect(ends).not.toContain(false);
});
