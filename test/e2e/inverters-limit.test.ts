import { describe, expect, test } from 'vitest';
import { newPlant, serve } from '../support/inverters/bench.js';
import { Hybrid } from '../support/inverters/hybrid.js';
import { equipmentOn, EVERY_KIND, limited, SavedLimits } from '../support/inverters/limit-bench.js';
import { LimitedPv, meterModel } from '../support/inverters/limited-pv.js';
import { common, pvInverter, sunspecUnit } from '../support/inverters/registers.js';
import { sungrow } from '../support/inverters/vendors.js';

describe.each(EVERY_KIND)('the inverter %j', (traits) => {
  test('follows its limit without a gap, and is put back exactly as it was', async () => {
    const { pv, equipment, limit, memory } = await limited(traits);
    const found = { ...pv.controls };
    for (const [limitKw, percent] of [
      [5, 50],
      [4, 40],
      [8, 80],
      [0, 1],
      [-3, 1],
    ]) {
      for (let k = 0; k < 12; k++)
        expect([await limit(limitKw), pv.percent]).toEqual([null, percent]);
    }
    expect(equipment.pvCeilingKw).toBeNull();
    expect(await equipment.releasePv(null)).toBeNull();
    expect([pv.percent, pv.controls, memory.loaded]).toEqual([null, found, {}]);
  });

  test.each([1, 60])('is not held down by what a crash left %d s before', async (seconds) => {
    const { pv, start, wait } = await limited(traits);
    for (const safeKw of [3, null, 2]) {
      await start().limit(1.5, safeKw);
      wait(seconds);
      const next = start();
      await next.limit(8, safeKw);
      expect([pv.percent, next.equipment.pvCeilingKw]).toEqual([80, null]);
    }
    await start().limit(null);
    expect(pv.percent).toBeNull();
  });

  test('keeps the limit of a shutdown for good, until the next gateway lifts it', async () => {
    const { pv, equipment, limit, start, wait } = await limited(traits);
    await limit(null, 3);
    expect(await equipment.releasePv(3)).toBeNull();
    wait(3600);
    expect(pv.percent).toBe(30);
    await start().limit(7, 3);
    expect(pv.percent).toBe(70);
  });

  test('gets its limit again after a restart', async () => {
    const { pv, limit, at } = await limited(traits);
    await limit(4, 3);
    pv.down = true;
    expect(await limit(4, 3)).toContain(`PV: unreachable at ${at.host}:${at.port} unit 1`);
    pv.down = false;
    pv.reboot();
    expect([await limit(4, 3), pv.percent]).toEqual([null, 40]);
  });
});

test.each([
  [704, 7, 3, 30],
  [704, null, 3, 30],
  [704, 7, null, null],
  [123, 7, 3, 70],
  [123, 7, null, null],
] as const)(
  'model %d at %s kW, safe at %s kW, is left at %s %% by a dead gateway',
  async (model, limitKw, safeKw, percent) => {
    const { pv, equipment, limit, wait } = await limited({ model });
    await limit(limitKw, safeKw);
    wait(10);
    expect(pv.percent).toBe(percent);
    // A gateway that only stalled goes on as before.
    await limit(8, safeKw);
    expect([pv.percent, equipment.pvCeilingKw]).toEqual([80, null]);
  },
);

test.each([
  [-2, 45.67],
  [-1, 45.6],
  [0, 45],
])('at the scale factor %d, 45.679 %% is rounded down to %d', async (scale, percent) => {
  const { pv, limit } = await limited({ scale });
  await limit(4.5679);
  expect(pv.percent).toBe(percent);
});

test('SMA and Kostal get nothing but the percent, and SMA nothing while its limit is off', async () => {
  for (const maker of ['SMA', 'KOSTAL'] as const) {
    const { pv, equipment, limit } = await limited({ model: 123, maker });
    await limit(4, 3, 20);
    await equipment.releasePv(null);
    expect(new Set(pv.writes.map(({ offset, values }) => `${offset}+${values.length}`))).toEqual(
      new Set(['5+1']),
    );
  }
  const { pv, limit } = await limited({ model: 123, maker: 'SMA' });
  pv.controls[9] = 0;
  expect(await limit(4)).toMatch(/^PV: .* unit 1 cannot be limited: .* must be enabled/);
  expect(pv.writes).toEqual([]);
  pv.controls[9] = 1;
  expect([await limit(4, null, 30), pv.percent]).toEqual([null, 40]);
});

test('a steady limit is only renewed at half time, a new one takes one write, and neither is saved', async () => {
  const { limit, traffic, memory } = await limited();
  await limit(4, 3);
  const count = async (cycles: () => Promise<unknown>) => {
    const before = [traffic.requests, traffic.writes.length];
    await cycles();
    return [traffic.requests - before[0], traffic.writes.length - before[1]];
  };
  // Each cycle reads the power and the controls. A renewal is the settings and then the enable.
  expect(await count(() => limit(4, 3, 20))).toEqual([40 + 8, 8]);
  expect(await count(() => limit(5, 3))).toEqual([3, 1]);
  expect(memory.saves).toBe(1);
});

test('a release sends nothing to an inverter that was never limited, or once it is done', async () => {
  const { equipment, limit, traffic } = await limited();
  expect([await equipment.releasePv(null), await equipment.releasePv(3)]).toEqual([null, null]);
  expect(traffic.requests).toBe(0);
  await limit(null, null, 12);
  await equipment.releasePv(3);
  expect(traffic.writes).toEqual([]);
  for (const leaveKw of [3, null]) {
    await limit(5);
    await equipment.releasePv(leaveKw);
    const { requests } = traffic;
    await equipment.releasePv(leaveKw);
    expect(traffic.requests).toBe(requests);
  }
});

test('a release that is asked for in the middle of a cycle has the last word', async () => {
  const { pv, equipment } = await limited();
  await Promise.all([equipment.limitPv(5, null), equipment.releasePv(null)]);
  expect([pv.percent, pv.writes.length > 0]).toEqual([null, true]);
});

test('what was found is saved before the first write, and a failed save is a fault', async () => {
  const { pv, limit, memory } = await limited();
  const writesBefore: number[] = [];
  memory.save = async () => {
    writesBefore.push(pv.writes.length);
    throw new Error('the disk is full');
  };
  expect(await limit(5)).toBe(
    'PV: cannot save the limits found on the inverters: the disk is full',
  );
  expect([writesBefore[0], pv.percent]).toEqual([0, 50]);
  memory.save = SavedLimits.prototype.save;
  expect([await limit(5), memory.saves]).toEqual([null, 1]);
});

test('an inverter at a new address is still known by its serial number', async () => {
  const { pv, plant, equipment, limit, memory } = await limited();
  await limit(8, 3);
  await equipment.releasePv(3);
  const moved = equipmentOn(
    plant,
    { inverters: [{ ...(await serve(pv)).at, role: 'pv' }] },
    memory,
  );
  await moved.equipment.releasePv(null);
  expect([pv.percent, memory.loaded]).toEqual([null, {}]);
});

test("our own limit, shown late or rounded, is not taken for another's", async () => {
  const late = await limited();
  late.pv.heldBack = [];
  for (const limitKw of [2, 3, 2, 4, 5, 6, 7, 8]) {
    const due = late.pv.heldBack.splice(0, late.pv.heldBack.length - 2);
    for (const store of due) store();
    expect([await late.limit(limitKw), late.equipment.pvCeilingKw]).toEqual([null, null]);
  }
  const { pv, limit } = await limited({ rounds: true });
  await limit(4.57, null, 2);
  expect(pv.percent).toBe(45);
  await limit(8.08, null, 2);
  expect(pv.percent).toBe(80);
});

test('an inverter that drops the writes, or takes them and gives full power, has a fault', async () => {
  const deaf = await limited();
  deaf.pv.heldBack = [];
  expect(await deaf.limit(4, null, 12)).toMatch(/^PV: .* unit 1 refuses its limit/);
  const { limit } = await limited({ disobeys: true });
  expect(await limit(4, null, 60)).toBeNull();
  expect(await limit(4, null, 40)).toMatch(/^PV: .* unit 1 does not follow its limit$/);
});

describe('several devices', () => {
  /** In the dark, so that no inverter has an output to keep. */
  async function three() {
    const plant = newPlant({ pvKw: 0 });
    const pvs = [10, 30, 60].map((ratedKw) => new LimitedPv(plant, { ratedKw }));
    const { at } = await serve({ 1: pvs[0], 2: pvs[1], 3: pvs[2] });
    const inverters = [1, 2, 3].map((unitId) => ({ ...at, unitId, role: 'pv' }));
    const percents = () => pvs.map(({ percent }) => percent);
    return { pvs, plant, percents, ...equipmentOn(plant, { pvKw: 100, inverters }) };
  }

  test('share a limit by their ratings, also while one cannot be reached', async () => {
    const { pvs, plant, percents, limit } = await three();
    pvs[2].down = true;
    expect(await limit(40, 20)).toMatch(/^PV: unreachable at \S+ unit 3: [^;]+$/);
    expect(percents()).toEqual([40, 40, null]);
    pvs[2].down = false;
    expect([await limit(50, 20), percents()]).toEqual([null, [50, 50, 50]]);
    plant.nowMs += 10_000;
    expect(percents()).toEqual([20, 20, 20]);
  });

  test('take what one of them may not use', async () => {
    const { pvs, percents, equipment, limit } = await three();
    pvs[2].setByOthers(20);
    await limit(44);
    expect([percents(), equipment.pvCeilingKw]).toEqual([[80, 80, 20], 52]);
  });

  test('leave room for PV that is only metered, or cannot be limited', async () => {
    const plant = newPlant();
    const pv = new LimitedPv(plant);
    const meter = sunspecUnit(() => [common('Acme', 'Meter', 'M-1'), meterModel(203, 2000)]);
    const { at } = await serve({ 1: pv, 2: meter, 3: pvInverter(() => 1000) });
    const on = (...units: number[]) =>
      equipmentOn(plant, {
        pvKw: 14,
        inverters: units.map((unitId) => ({ ...at, unitId, role: 'pv' })),
      });
    const metered = on(1, 2);
    expect([await metered.limit(7, 6), pv.percent]).toEqual([null, 50]);
    // The 4 kW that the meter may come to measure are taken off the safe limit.
    plant.nowMs += 10_000;
    expect(pv.percent).toBe(20);
    await metered.equipment.releasePv(null);
    expect(await on(1, 3).limit(7)).toMatch(
      /unit 3 cannot be limited: it has no model 704 or 123$/,
    );
    expect(pv.percent).toBe(60);
  });
});

test("a hybrid's limit includes its battery's set-point", async () => {
  const plant = newPlant();
  const hybrid = new Hybrid(plant, { model123: true });
  const inverters = [{ ...(await serve(hybrid)).at, role: 'hybrid' }];
  const { equipment, limit } = equipmentOn(plant, { batteryKw: 10, batteryKwh: 10, inverters });
  for (const [batteryKw, hundredths] of [
    [2, 7000],
    [-3, 2000],
  ]) {
    await equipment.setBatteryKw(batteryKw);
    expect([await limit(5), hybrid.limit]).toEqual([null, [hundredths, 0, 10, 0, 1]]);
  }
});

test('a device with a profile has a fault only when it is asked to limit', async () => {
  const plant = newPlant();
  const { at, traffic } = await serve(sungrow(plant).units);
  const inverters = [{ ...at, profile: 'sungrow-sh', gapMs: 0 }];
  const { limit } = equipmentOn(plant, { batteryKw: 5, batteryKwh: 5, inverters });
  expect(await limit(null)).toBeNull();
  expect(await limit(5)).toMatch(/^PV: .* cannot be limited: only SunSpec devices are limited/);
  expect(traffic.writes).toEqual([]);
});
