import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { encodeConfig, encodeConfig3, encodeData, STAT } from '@sunkeel/c37118';
import { eventually } from '../support/eventually.js';
import {
  expectHealth,
  expectRows,
  framesOf,
  freeUdpPort,
  HOST,
  pdcStack,
  readingOf,
  scriptedTcpDevice,
  scriptedUdpDevice,
  servePmu,
  stationOf,
  streamOf,
  T0,
  touchyTcpDevice,
} from '../support/pdc.js';

const stack = pdcStack();
const config = streamOf();
const time = { soc: T0 / 1000, fracsec: 0 };
const cfg2Of = (stream = config) => encodeConfig(stream, time);
const good = (...powers: number[]) => powers.map((pKw, second) => [second, 'good', pKw]);

describe('over TCP', () => {
  it('reads frames however they are split, and finds the next one after damage', async () => {
    const device = await scriptedTcpDevice({ cfg2: () => [cfg2Of()] });
    const pdc = await stack.run([{ id: 'a', port: device.port }]);
    await eventually(() => expect(device.heard).toEqual(['stop', 'cfg2', 'start']));
    const frames = framesOf(config, 0, 3, 100);
    frames[35][20] ^= 1;
    // A size of 64 kB, which the rest of the stream never fills.
    frames[40][2] = 0xff;
    const bytes = Buffer.concat(frames);
    for (let at = 0, size = 1; at < bytes.length; at += size, size = ((size * 7) % 101) + 1) {
      device.sockets[0].write(bytes.subarray(at, at + size));
      await nextTurn();
    }

    await expectRows(pdc, 'a', good(100, 100, 100).with(1, [1, 'bridged', 100]));
  });

  it('keeps the data that comes while the configuration is awaited', async () => {
    const cfg2 = () => [...framesOf(config, 0, 1, 80), cfg2Of(), ...framesOf(config, 1, 2, 90)];
    const device = await scriptedTcpDevice({ cfg2 });
    const pdc = await stack.run([{ id: 'a', port: device.port }]);

    await expectRows(pdc, 'a', good(80, 90));
  });

  it('gets frames from a device that drops commands sent together, and hangs up at CFG-3', async () => {
    const script = { stop() {}, cfg2: () => [cfg2Of()], start: () => framesOf(config, 0, 1, 80) };
    const device = await touchyTcpDevice(script);
    const pdc = await stack.run([{ id: 'a', port: device.port, cfg3: true }]);

    await expectRows(pdc, 'a', good(80));
    expect(device.heard.slice(-2)).toEqual(['cfg2', 'start']);
  });

  it('falls back on CFG-2 when a request for CFG-3 gets no answer', async () => {
    const script = { cfg2: () => [cfg2Of()], start: () => framesOf(config, 0, 1, 80) };
    const device = await scriptedTcpDevice(script);
    const pdc = await stack.run([{ id: 'a', port: device.port, cfg3: true }]);

    await expectRows(pdc, 'a', good(80));
    expect(device.heard).toEqual(['stop', 'cfg3', 'cfg2', 'start']);
  });

  it('scales integers by a fragmented CFG-3, and reads their frequency as an offset', async () => {
    const station = stationOf();
    station.format = { ...station.format, floatPhasors: false, floatFrequency: false };
    station.phasors[0].scale = 0.25;
    Object.assign(station.phasors[1], { scale: 0.125, angleOffsetRad: Math.PI / 3 });
    const scaled = streamOf({ dataRate: 1, stations: [station] });
    // On the wire: 8000 and 800, both at angle 0. So 3 × 2000 V × 100 A × cos 60°.
    const unscaled = streamOf({ stations: [{ ...stationOf(), format: station.format }] });
    const phasors = [8000, 800].map((magnitude) => ({ magnitude, angleRad: 0 }));
    const device = await scriptedTcpDevice({
      cfg3: () => encodeConfig3(scaled, time, 40),
      start: () => [encodeData(unscaled, time, [{ ...readingOf(T0, 0), phasors }])],
    });
    const pdc = await stack.run([{ id: 'a', port: device.port, cfg3: true }]);

    await expectRows(pdc, 'a', good(300));
    expect(pdc.samples('a')[0].qKvar).toBeCloseTo(519.615, 2);
  });

  it('counts FRACSEC 0 and its top bit', async () => {
    const fine = streamOf({ timeBase: 0xff_ffff, dataRate: 50 });
    const pmu = await servePmu(fine);
    const pdc = await stack.run([{ id: 'a', port: pmu.port }]);
    await pmu.asked();
    pmu.send(framesOf(fine, 0, 1, (_, n) => 100 + n));

    await expectRows(pdc, 'a', good(124.5));
  });

  it('counts bad stamps and dead inputs, and lets neither into a sample or the time', async () => {
    const dead = await servePmu(config);
    const pmu = await servePmu(config);
    const pdc = await stack.run([
      { id: 'a', port: pmu.port },
      { id: 'dead', port: dead.port },
    ]);
    await Promise.all([pmu.asked(), dead.asked()]);
    const zero = { magnitude: 0, angleRad: 0 };
    const reading = { stat: 0, frequencyHz: 65.536, rocofHzPerS: 0, phasors: [zero, zero] };
    dead.send(framesOf(config, 0, 2, () => [reading]));
    const frames = framesOf(config, 0, 2, 100);
    pmu.send([
      ...frames.slice(0, 10),
      // Bunched on the last stamp, repeated, from 1970, from next year, and off the grid.
      ...framesOf(config, 9.1 / 30, 10.1 / 30, 900),
      frames[5],
      ...framesOf(config, -T0 / 1000, 1 - T0 / 1000, 900),
      ...framesOf(config, 31_536_000, 31_536_001, 900),
      ...framesOf(config, 10.4 / 30, 11.4 / 30, 100),
      ...frames.slice(11),
    ]);

    await expectRows(pdc, 'a', good(100, 100));
    await expectHealth(pdc, 'a', { frames: { repeated: 2, badClock: 60, offGrid: 1, absent: 0 } });
    await expectHealth(pdc, 'dead', {
      lastGoodFrameAt: null,
      problem: 'values are missing or implausible',
      screened: { range: 60 },
    });
    expect(pdc.rows('dead')).toEqual([]);
  });

  it('follows a change of layout, announced or not, and finds the channels by name', async () => {
    const swapped = streamOf({
      stations: [{ ...stationOf(), phasors: stationOf().phasors.toReversed() }],
    });
    const wider = streamOf({
      dataRate: 60,
      stations: [{ ...stationOf(), phasors: [] }, stationOf()],
    });
    let current = config;
    const device = await scriptedTcpDevice({ cfg2: () => [cfg2Of(current)] });
    const send = (frames: Uint8Array[]) => device.sockets[0].write(Buffer.concat(frames));
    const pdc = await stack.run([{ id: 'a', port: device.port }]);
    await eventually(() => expect(device.heard).toContain('start'));
    send(framesOf(config, 0, 1, (ms) => [{ ...readingOf(ms, 10, 5), stat: STAT.configChanging }]));
    await expectRows(pdc, 'a', good(10));

    // The same size, so only the falling flag tells. The old layout would turn Q round.
    current = swapped;
    const reversed = (reading) => [{ ...reading, phasors: reading.phasors.toReversed() }];
    send(framesOf(swapped, 1, 2, (ms) => reversed(readingOf(ms, 20, 5))));
    await expectRows(pdc, 'a', good(10, 20));
    current = wider;
    send(framesOf(wider, 2, 3, (ms) => [readingOf(ms, 0), readingOf(ms, 30, 5)]));

    await expectRows(pdc, 'a', good(10, 20, 30));
    expect(pdc.samples('a').map(({ qKvar }) => qKvar)).toEqual([5, 5, 5]);
  });

  it('gives a slow device its grace, and backs off from one that drops every connection', async () => {
    const slow = await scriptedTcpDevice({});
    const rude = await scriptedTcpDevice({});
    const dialledAt = { slow: [] as number[], rude: [] as number[] };
    slow.server.on('connection', () => dialledAt.slow.push(performance.now()));
    rude.server.on('connection', (socket) => {
      dialledAt.rude.push(performance.now());
      socket.destroy();
    });
    const startedAt = performance.now();
    await stack.run([
      { id: 'slow', port: slow.port, timeoutSeconds: 1 },
      { id: 'rude', port: rude.port },
    ]);
    await eventually(() => expect(dialledAt.slow[1] + dialledAt.rude[4]).not.toBeNaN());

    // Lower bounds only, which a busy machine cannot break.
    expect(dialledAt.slow[1] - startedAt).toBeGreaterThan(4000);
    expect(dialledAt.rude[4] - dialledAt.rude[3]).toBeGreaterThan(950);
  });
});

describe('over UDP', () => {
  const spontaneous = (id: string, listenPort: number, changes = {}) => {
    return { id, transport: 'udp-spontaneous', listenHost: HOST, listenPort, ...changes };
  };

  it('commands a device by UDP, and puts datagrams back in order', async () => {
    const frames = framesOf(config, 0, 2, (_, n) => n);
    const start = () => frames.toSpliced(20, 1).toSpliced(40, 0, frames[20]);
    const device = await scriptedUdpDevice({ cfg2: () => [cfg2Of()], start });
    const pdc = await stack.run([{ id: 'a', transport: 'udp', port: device.port }]);

    await expectRows(pdc, 'a', good(14.5, 44.5));
  });

  it('commands by TCP and takes the data by UDP', async () => {
    const listenPort = await freeUdpPort();
    const sender = await scriptedUdpDevice();
    const start = () => void sender.send(listenPort, framesOf(config, 0, 1, 55));
    const { port } = await scriptedTcpDevice({ cfg2: () => [cfg2Of()], start });
    const pdc = await stack.run([{ ...spontaneous('a', listenPort), transport: 'tcp-udp', port }]);

    await expectRows(pdc, 'a', good(55));
  });

  it('asks over TCP for a configuration that never comes, and next time uses the stored one', async () => {
    const listenPort = await freeUdpPort();
    const sender = await scriptedUdpDevice();
    const control = await scriptedTcpDevice({ cfg2: () => [cfg2Of()] });
    const first = await stack.run([spontaneous('mute', listenPort, { configPort: control.port })]);
    await eventually(() =>
      expect(existsSync(join(stack.folder, 'state/pmus/mute.cfg'))).toBe(true),
    );
    await sender.send(listenPort, framesOf(config, 0, 1, 55));
    await expectRows(first, 'mute', good(55));
    await first.close();
    expect(new Set(control.heard)).toEqual(new Set(['cfg2']));

    const second = await stack.run([spontaneous('mute', listenPort)]);
    await eventually(async () => {
      await sender.send(listenPort, framesOf(config, 0, 1, 66));
      expect(second.rows('mute')).toEqual(good(66));
    });
  });

  // Only Linux has all of 127/8 on loopback.
  it.runIf(process.platform === 'linux')('tells senders to one port apart', async () => {
    const listenPort = await freeUdpPort();
    const [near, far, stranger] = await Promise.all(
      [HOST, '127.0.0.2', '127.0.0.3'].map((host) => scriptedUdpDevice({}, host)),
    );
    const pdc = await stack.run([
      spontaneous('a', listenPort),
      spontaneous('b', listenPort, { idcode: 2 }),
      spontaneous('c', listenPort, { host: '127.0.0.2' }),
    ]);
    const burst = (stream, pKw) => [cfg2Of(stream), ...framesOf(stream, 0, 1, pKw)];
    await eventually(async () => {
      await stranger.send(listenPort, burst(config, 99));
      await near.send(listenPort, [...burst(config, 1), ...burst(streamOf({ idcode: 2 }), 2)]);
      await far.send(listenPort, burst(streamOf({ dataRate: 10 }), 3));
      expect(['a', 'b', 'c'].map(pdc.rows)).toEqual([good(1), good(2), good(3)]);
    });
  });
});
