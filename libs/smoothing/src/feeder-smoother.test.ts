import { describe, expect, it } from 'vitest';
import { derSchema, TYPICAL_RESPONSE, withResponse } from '@sunkeel/contracts';
import { createSmoother, FeederSmoother, type OutputTarget } from './index.js';
import { edge, largestMove, steady } from './testing/closed-loop.js';
import { shareWork } from '../../der-control/src/feeder/work-shares.js';

const LIMIT_KW = 60;
/** 200 kW of PV loses 130 kW in 20 s, starting at this second. */
const cloudAt = (second: number, seconds = 900) =>
  [...steady(180, second), ...edge(180, 50, 20), ...steady(50, seconds)].slice(0, seconds);

interface ZoneScript {
  sunKw: number[];
  der?: object;
  soc?: number;
  delay?: number;
  /** Only its meter sees it, beside a load of 500 kW. */
  metered?: boolean;
  stoppedFrom?: number;
  /** The seconds in which its telemetry does not reach the dispatcher. */
  silent?: (second: number) => boolean;
  /** Beside the 500 kW. */
  loadKw?: (second: number) => number;
}

/** Late batteries behind gateways, and a dispatcher whose targets reach them a second later. */
function play(scripts: ZoneScript[], reaches = (_second: number) => true) {
  const zones = scripts.map((script) => {
    const response = { delaySeconds: script.delay ?? 1 };
    const ratings = { id: 'd', pvKw: 200, batteryKw: 200, batteryKwh: 40, response, ...script.der };
    const der = withResponse(derSchema.parse(ratings), TYPICAL_RESPONSE);
    const state = { pvKw: script.sunKw[0], batteryKw: 0, soc: script.soc ?? 0.5, movedKwh: 0 };
    const series = { setpoints: [] as number[], output: [] as number[] };
    return { ...script, der, smoother: createSmoother('adaptive', der), ...state, ...series };
  });
  const configs = zones.map(({ der, metered }) => ({ pvKw: 200, der: metered ? undefined : der }));
  const dispatcher = new FeederSmoother(configs, LIMIT_KW, 1);
  let targets: (OutputTarget | null)[] = [];
  const sum = scripts[0].sunKw.map((_, k) => {
    const views = zones.map((zone, n) => {
      zone.pvKw += (1 - Math.exp(-1 / 5)) * (zone.sunKw[k] - zone.pvKw);
      const askedKw = zone.setpoints[k - zone.der.response.delaySeconds] ?? 0;
      zone.batteryKw += (1 - Math.exp(-2)) * (askedKw - zone.batteryKw);
      zone.soc -= zone.batteryKw / 3600 / zone.der.batteryKwh;
      zone.movedKwh += Math.abs(zone.batteryKw) / 3600;
      const { pvKw, batteryKw, soc } = zone;
      const idle = zone.metered || k >= (zone.stoppedFrom ?? Infinity);
      const target = reaches(k) ? targets[n] : null;
      zone.setpoints.push(
        idle ? 0 : zone.smoother.step({ pvKw, batteryKw, soc, windowSeconds: 1, target }).batteryKw,
      );
      zone.output.push(pvKw + batteryKw);
      const telemetry = idle
        ? { pvKw, batteryKw: 0, soc: null, following: false }
        : { pvKw, batteryKw, soc, following: Boolean(target) };
      return {
        telemetry: zone.metered || zone.silent?.(k) ? null : telemetry,
        zoneKw: 500 + (zone.loadKw?.(k) ?? 0) - (zone.output[k - 1] ?? pvKw),
      };
    });
    targets = dispatcher.step(views);
    return zones.reduce((total, { output }) => total + output[k], 0);
  });
  return { zones, sum, movedKwh: zones.reduce((total, zone) => total + zone.movedKwh, 0) };
}

const passingCloud = (...more: Partial<ZoneScript>[]) =>
  [100, 103, 106].map((second, n) => ({ sunKw: cloudAt(second), ...more[n] }));

describe('shareWork', () => {
  it('divides by weight, and passes on what one battery cannot give', () => {
    const offers = [10, 100, 100].map((mostKw, n) => ({
      leastKw: -100,
      mostKw,
      weight: n === 2 ? 2 : 1,
    }));
    expect(shareWork(-40, offers)).toEqual([-10, -10, -20]);
    expect(shareWork(100, offers)).toEqual([10, 30, 60]);
    expect(shareWork(500, offers)).toEqual([10, 100, 100]);
  });
});

describe('one limit on the sum of three zones', () => {
  it('holds under a cloud that covers them all, also with batteries of different delays', () => {
    for (const scripts of [
      passingCloud(),
      passingCloud({ delay: 2 }, { delay: 1 }, { delay: 1 }),
    ]) {
      expect(largestMove(play(scripts).sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
    }
  });

  it('lets ramps that cancel pass for almost nothing', () => {
    const down = cloudAt(100);
    const scripts = [down, down.map((kw) => 230 - kw), steady(100, 900)].map((sunKw) => ({
      sunKw,
    }));
    const alone = play(scripts, () => false);
    expect(alone.movedKwh).toBeGreaterThan(10);
    expect(play(scripts).movedKwh).toBeLessThan(alone.movedKwh / 20);
  });

  it('rests every battery through a clear day', () => {
    const sunKw = Array.from({ length: 20_000 }, (_, k) => 190 * Math.sin((Math.PI * k) / 20_000));
    expect(play([{ sunKw }, { sunKw }, { sunKw }]).movedKwh).toBeLessThan(0.01);
  });

  it('shares the work by power, and brings charges together', () => {
    const [small, large] = play(passingCloud({ der: { batteryKw: 100, batteryKwh: 20 } })).zones;
    expect(small.movedKwh / large.movedKwh).toBeCloseTo(0.5, 1);
    const [low, , high] = play(passingCloud({ soc: 0.4 }, {}, { soc: 0.6 })).zones;
    expect(high.soc - low.soc).toBeLessThan(0.12);
  });

  it('makes up within three seconds for a battery that is stopped in a ramp', () => {
    const { sum, zones } = play(passingCloud({ stoppedFrom: 200 }));
    expect(zones[0].output[199] - zones[0].output[210]).toBeGreaterThan(60);
    expect(Math.abs(sum[204] - sum[199])).toBeLessThan(15);
  });

  it('covers a plant that only a meter sees', () => {
    const { sum, zones } = play(passingCloud({}, {}, { metered: true }));
    expect(largestMove(zones[2].output, 60)).toBeGreaterThan(120);
    expect(largestMove(sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
  });

  it("keeps a DER's looser limit of its own beside the feeder's", () => {
    const scripts = (der: object) => [
      { sunKw: cloudAt(100), der },
      { sunKw: steady(180, 900) },
      { sunKw: steady(180, 900) },
    ];
    expect(largestMove(play(scripts({})).zones[0].output, 60)).toBeGreaterThan(80);
    const { zones, sum } = play(scripts({ ownRampLimitPercentPerMinute: 20 }));
    expect(largestMove(zones[0].output, 60)).toBeLessThanOrEqual(40);
    expect(largestMove(sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
  });

  it('keeps the limit while it recharges a battery whose targets come and go', () => {
    const sunKw = steady(180, 300);
    const scripts = [{ sunKw }, { sunKw, metered: true }, { sunKw, metered: true }];
    expect(largestMove(play(scripts).sum, 60)).toBeGreaterThan(LIMIT_KW / 2);
    expect(largestMove(play(scripts, (k) => k % 8 < 6).sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
  });

  it('keeps the limit under a cloud while telemetry comes and goes', () => {
    const gaps = { silent: (k: number) => k % 10 === 9 };
    expect(largestMove(play(passingCloud(gaps, gaps, gaps)).sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
  });

  it('answers a motor that starts in a metered zone with about the power that it draws', () => {
    const sunKw = steady(100, 200);
    const loadKw = (k: number) => (k < 100 ? 0 : k === 100 ? 50 : 30);
    const { zones } = play([{ sunKw }, { sunKw }, { sunKw, metered: true, loadKw }]);
    const batteriesKw = sunKw.map((kw, k) => zones[0].output[k] + zones[1].output[k] - 2 * kw);
    expect(Math.max(...batteriesKw.map(Math.abs))).toBeLessThan(60);
  });

  it.each([5, 40, 200])(
    'makes no step when the targets stop for %i s in a ramp, or return',
    (seconds) => {
      const scripts = [cloudAt(100), cloudAt(100), steady(180, 900)].map((sunKw) => ({ sunKw }));
      const { zones, sum } = play(scripts, (k) => k < 170 || k >= 170 + seconds);
      expect(zones[2].setpoints[169]).toBeGreaterThan(30);
      for (const { output } of zones) expect(largestMove(output.slice(160), 1)).toBeLessThan(3.4);
      expect(largestMove(sum, 60)).toBeLessThanOrEqual(LIMIT_KW);
    },
  );
});
