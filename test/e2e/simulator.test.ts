import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { InputError, type SiteInput } from '@sunkeel/contracts';
import { BUILT_IN_PLACEMENT, builtInFeeder, parseScenario, placeSite } from '@sunkeel/feeder';
import { ModbusLink } from '@sunkeel/inverters';
import { BuildingLoad, FIELD_PLANT, IDEAL_PLANT } from '@sunkeel/plant';
import { LOOPBACK } from '@sunkeel/platform';
import {
  LimitControl,
  PowerControl,
  readExportKw,
  readPowerKw,
  SunSpecDevice,
} from '@sunkeel/sunspec';
import { startSimulator } from '../../apps/simulator/src/index.js';
import { eventually } from '../support/eventually.js';
import { runningSimulator, SIMULATION_START_MS, tapPmu } from '../support/simulated-site.js';

function unitAt(port: number, unitId: number) {
  const link = new ModbusLink({ host: LOOPBACK, port });
  onTestFinished(() => link.close());
  return SunSpecDevice.discover(link.unit(unitId));
}

describe('PMUs', () => {
  test('a clock that skips ticks gives the same bytes as one that does not', async () => {
    const [steady, jerky] = [await runningSimulator(), await runningSimulator()];
    const taps = [await tapPmu(steady.pmuPorts[0], 1), await tapPmu(jerky.pmuPorts[0], 1)];
    await steady.clock.advance(90);
    jerky.clock.skip(89);
    await jerky.clock.advance(1);
    for (const tap of taps) await tap.seconds(90);
    expect(Buffer.concat(taps[1].raw).equals(Buffer.concat(taps[0].raw))).toBe(true);
    const times = taps[1].frames.map(
      ({ soc, fracsec }) => soc - SIMULATION_START_MS / 1000 + fracsec / 1e6,
    );
    expect(times.map((time) => Math.round(30 * time))).toEqual([...Array(2700).keys()]);
  });

  test('a clock that jumps a day is followed, not replayed', async () => {
    const { clock, pmuPorts } = await runningSimulator();
    const tap = await tapPmu(pmuPorts[0], 1);
    clock.skip(86_400);
    await clock.advance(2);
    await tap.seconds(1);
    expect(tap.frames[0].soc - SIMULATION_START_MS / 1000).toBe(86_401);
  });

  test('a line with one voltage and one current gets the positive sequence', async () => {
    const three = await runningSimulator();
    const one = await runningSimulator({}, (site) => {
      site.feeders[0].zones[0].lines = [{ pmu: 'pmu1', voltage: ['V1'], current: ['I1'] }];
    });
    const taps = [await tapPmu(three.pmuPorts[0], 1), await tapPmu(one.pmuPorts[0], 1)];
    await Promise.all([three.clock.advance(1), one.clock.advance(1)]);
    const [[phases], [sequence]] = [await taps[0].seconds(1), await taps[1].seconds(1)];
    expect(taps[1].frames[0].phasors).toHaveLength(2);
    expect(sequence.pKw).toBeCloseTo(phases.pKw, 0);
  });
});

describe('inverters', () => {
  test("the PV register shows the recording's present second, even before a late tick", async () => {
    const wattsPerM2 = [Float64Array.of(500, 250, 1200)];
    const irradiance = {
      startMs: SIMULATION_START_MS,
      utcOffsetMinutes: 0,
      sensors: ['a'],
      wattsPerM2,
    };
    const { clock, modbusPorts } = await runningSimulator({ irradiance, plant: IDEAL_PLANT });
    const pv = await unitAt(modbusPorts[0], 1);
    for (const powerKw of [100, 50, 200]) {
      expect(await readPowerKw(pv)).toBe(powerKw);
      clock.skip(1);
    }
  });

  // 173, 196 and 200 are 200 kW times 1 − e^−2, 1 − e^−4 and 1 − e^−6.
  test.each([
    { plant: IDEAL_PLANT, expectedKw: [200, 200, 200, 0, 0] },
    { plant: FIELD_PLANT, expectedKw: [0, 173, 196, 200, 27] },
  ])(
    'frames follow the set-point in force at the end of a second, until it reverts ($plant.name)',
    async ({ plant, expectedKw }) => {
      const [idle, driven] = [await runningSimulator({ plant }), await runningSimulator({ plant })];
      const taps = [await tapPmu(idle.pmuPorts[2], 3), await tapPmu(driven.pmuPorts[2], 3)];
      const control = new PowerControl(await unitAt(driven.modbusPorts[2], 2), 3);
      await control.set(80, null, 0);
      await driven.clock.advance(0.9);
      await control.set(-500, null, 900);
      driven.clock.skip(4);
      await Promise.all([idle.clock.advance(5), driven.clock.advance(0.1)]);
      const [before, after] = [await taps[0].seconds(5), await taps[1].seconds(5)];
      const added = after.map(({ pKw }, k) => Math.abs(Math.round(pKw - before[k].pKw)));
      expect(added).toEqual(expectedKw);
      expect(after[1].pKw).toBeGreaterThan(before[1].pKw);
    },
  );

  // A limit of 50 kW acts after 2 s, and leaves 1/e of the excess each second. It reverts after 3 s.
  test.each(['reference plant', 'twin'])(
    'on the %s, the PV, the meter and the PMU show a late PV limit, its timer and the building',
    async (kind) => {
      const placed = placeSite(builtInFeeder(), BUILT_IN_PLACEMENT);
      const scenario = parseScenario(placed, {
        seconds: 1,
        framesPerSecond: 30,
        regulators: 'locked',
      });
      const sun = {
        utcOffsetMinutes: 0,
        sensors: ['a'],
        wattsPerM2: [new Float64Array(9).fill(1000)],
      };
      const options = {
        irradiance: { ...sun, startMs: SIMULATION_START_MS },
        twin: kind === 'twin' ? { site: placed, scenario } : undefined,
      };
      const plain = await runningSimulator(options);
      const metered = await runningSimulator({ ...options, loadKw: 40, soc: 0.9 }, (site) => {
        const der = site.feeders[0].zones[0].der!;
        const { pv } = der.sunspec!;
        der.inverters = [
          { ...pv, role: 'pv' },
          { ...pv, unitId: 3, role: 'meter' },
        ];
        delete der.sunspec;
      });
      const taps = [await tapPmu(plain.pmuPorts[0], 1), await tapPmu(metered.pmuPorts[0], 1)];
      const [pv, meter] = [
        await unitAt(metered.modbusPorts[0], 1),
        await unitAt(metered.modbusPorts[0], 3),
      ];
      const limit = new LimitControl(pv, 704, 'Sunkeel');
      await limit.read();
      await limit.write({ percent: 25, timerSeconds: 3, enable: 1 });

      const pvKw = [200, 200, 105.2, 70.3, 57.5, 147.6];
      const loadKw = pvKw.map((_, k) =>
        new BuildingLoad(40, 1, 0).kwAt(SIMULATION_START_MS / 1000 + k),
      );
      for (const [k, kw] of pvKw.entries()) {
        expect(await readPowerKw(pv)).toBeCloseTo(kw, 1);
        expect(await readExportKw(meter)).toBeCloseTo(kw - loadKw[k], 1);
        await Promise.all([plain.clock.advance(1), metered.clock.advance(1)]);
      }
      const [before, after] = [await taps[0].seconds(6), await taps[1].seconds(6)];
      for (const [k, kw] of pvKw.entries()) {
        expect(after[k].pKw - before[k].pKw).toBeCloseTo(200 - kw + loadKw[k], -1);
      }
    },
  );

  test('bad requests get exceptions in any chunking, and a bad header ends the connection', async () => {
    const { modbusPorts } = await runningSimulator();
    const socket = connect({ port: modbusPorts[0], host: LOOPBACK, noDelay: true });
    onTestFinished(() => void socket.destroy());
    let heard = '';
    socket.on('data', (chunk) => (heard += chunk.toString('hex')));
    const exchanges = [
      ['0001 0000 0006 01 03 9c40 0002', '0001 0000 0007 01 03 04 5375 6e53'],
      ['0002 0000 0006 01 04 9c40 0002', '0002 0000 0003 01 84 01'],
      ['0003 0000 0006 01 03 0000 0002', '0003 0000 0003 01 83 02'],
      ['0004 0000 0006 01 03 9c40 007e', '0004 0000 0003 01 83 03'],
      ['0005 0000 0006 09 03 9c40 0002', '0005 0000 0003 09 83 0b'],
      ['0006 0000 0006 02 06 9c40 0000', '0006 0000 0003 02 86 02'],
      ['0007 0000 0009 02 10 9d6b 0002 04 0001', '0007 0000 0003 02 90 03'],
      ['0008 0000 0006 02 06 9d6b 0002', '0008 0000 0003 02 86 03'],
      ['0009 0000 0002 02 03', '0009 0000 0003 02 83 03'],
    ];
    const [requests, replies] = [0, 1].map((side) =>
      exchanges
        .map((each) => each[side])
        .join('')
        .replaceAll(' ', ''),
    );
    const bytes = Buffer.from(requests, 'hex');
    socket.write(bytes.subarray(0, 15));
    await once(socket, 'data');
    socket.write(bytes.subarray(15));
    await eventually(() => expect(heard).toBe(replies));
    socket.write('GET / HTTP/1.1\r\n\r\n');
    await once(socket, 'close');
    expect(await readPowerKw(await unitAt(modbusPorts[0], 2))).toBe(0);
  });
});

describe('starting', () => {
  test('a taken port is named', async () => {
    const { context, pmuPorts } = await runningSimulator();
    const second = startSimulator(context, { listenHost: LOOPBACK });
    await expect(second).rejects.toThrow(InputError);
    await expect(second).rejects.toThrow(`already in use 127.0.0.1:${pmuPorts[0]}`);
  });

  test.each<[string, (zones: SiteInput['feeders'][0]['zones']) => unknown]>([
    ['f1/z1: it needs one metered line, and has 2', ([a, b]) => a.lines!.push(b.lines![0])],
    ['no sign, singlePhase, station or channels', ([a]) => (a.lines![0].sign = -1)],
    ['is already used by f1/z1', ([a, b]) => (b.der.sunspec = a.der.sunspec)],
  ])('a site is refused with "%s"', async (message, edit) => {
    await expect(runningSimulator({}, (site) => edit(site.feeders[0].zones))).rejects.toThrow(
      message,
    );
  });
});
