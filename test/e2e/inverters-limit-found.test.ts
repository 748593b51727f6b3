import { describe, expect, test } from 'vitest';
import { EVERY_KIND, limited } from '../support/inverters/limit-bench.js';

// The Sunny Boy does not show its limit.
describe.each(EVERY_KIND.filter(({ maker }) => maker !== 'SMA'))(
  'a limit by others on %j',
  (traits) => {
    test('is never widened: not by a limit, a timer, a restart or a release', async () => {
      const { pv, equipment, limit, start, wait } = await limited(traits);
      pv.setByOthers(60);
      const found = { ...pv.controls };
      await limit(9);
      expect([pv.percent, equipment.pvCeilingKw]).toEqual([60, 6]);
      await limit(2);
      wait(600);
      expect(pv.percent).toBeLessThanOrEqual(60);
      const next = start();
      await next.limit(9, 8);
      expect([pv.percent, next.equipment.pvCeilingKw]).toEqual([60, 6]);
      await next.equipment.releasePv(8);
      expect(pv.percent).toBe(60);
      await next.equipment.releasePv(null);
      wait(600);
      expect([pv.percent, pv.controls]).toEqual([60, found]);
    });

    test('is followed as it comes, changes and goes while the gateway drives', async () => {
      const { pv, equipment, limit } = await limited(traits);
      await limit(8, 3);
      // 30 % is also what our own timer would leave.
      for (const [theirs, inForce] of [
        [30, 30],
        [0, 0],
        [90, 80],
        [60, 60],
        [null, 80],
      ]) {
        pv.setByOthers(theirs);
        await limit(8, 3, 12);
        expect([pv.percent, equipment.pvCeilingKw]).toEqual([inForce, theirs && theirs / 10]);
      }
    });

    test('binds together with ours, through any order of crashes, stalls, outages and releases', async () => {
      const { pv, start, wait } = await limited(traits);
      let [gateway, theirs, seed] = [start(), null as number | null, 7];
      const pick = <T>(...some: T[]) => some[(seed = (seed * 48_271) % 0x7fff_ffff) % some.length];
      const events = {
        nothing() {},
        stall: () => wait(pick(4, 9, 60)),
        crash() {
          gateway.equipment.close();
          gateway = start();
          wait(pick(0, 60));
        },
        async outage() {
          pv.down = true;
          await gateway.limit(5, 2, pick(1, 12));
          pv.down = false;
        },
        async shutdown() {
          await gateway.equipment.releasePv(pick(null, 2, 7));
          events.crash();
        },
        others: () => pv.setByOthers((theirs = pick(null, null, 15, 55, 85))),
      };
      const history = [];
      for (let k = 0; k < 100; k++) {
        const [event, limitKw, safeKw] = [
          pick(...Object.keys(events)),
          pick(null, 1, 4, 6, 9),
          pick(null, 2, 7),
        ];
        history.push(`${event} ${limitKw} ${safeKw}`);
        await events[event as keyof typeof events]();
        const story = history.slice(-6).join(', ');
        expect(pv.percent ?? 100, story).toBeLessThanOrEqual(theirs ?? 100);
        expect(await gateway.limit(limitKw, safeKw), story).toBeNull();
        expect(pv.percent ?? 100, story).toBe(Math.min(theirs ?? 100, 10 * (limitKw ?? 10)));
      }
    });

    test('that came after a shutdown is not taken for ours', async () => {
      const { pv, equipment, limit, start } = await limited(traits);
      await limit(8, 3);
      await equipment.releasePv(3);
      pv.setByOthers(50);
      await start().limit(8, 3);
      expect(pv.percent).toBe(50);
    });

    test('outlasts a restart in which the inverter forgot it', async () => {
      const { pv, limit } = await limited(traits);
      pv.setByOthers(60);
      await limit(8);
      pv.down = true;
      await limit(8);
      pv.down = false;
      pv.reboot();
      await limit(8, null, 3);
      expect(pv.percent).toBe(60);
    });
  },
);
