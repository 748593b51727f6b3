import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { encodeConfig, encodeData, floatStation, frameTime } from '@sunkeel/c37118';
import { parseSite } from '@sunkeel/contracts';
import { PmuServer, readConfigFile } from '@sunkeel/pmu-links';
import { scratchFolder, sunkeel } from '../support/cli.js';
import {
  HOST,
  scriptedTcpDevice,
  scriptedUdpDevice,
  streamOf,
  T0,
  touchyTcpDevice,
  zoneOf,
} from '../support/pdc.js';

const folder = scratchFolder();
const names = ['V1', 'VA', 'VB', 'VC', 'IA', 'IB', 'IC: \u001b[2J'];
const phasors = names.map((name) => ({ name, kind: name[0] === 'V' ? 'voltage' : 'current' }));
const config = streamOf({
  idcode: 7,
  stations: [floatStation({ name: 'Bay 4', idcode: 70, nominalHz: 50, phasors })],
});
const time = frameTime(T0, config.timeBase);
const frame = encodeData(config, time, [
  {
    stat: 0x2000,
    frequencyHz: 50.25,
    rocofHzPerS: 0,
    phasors: names.map((_, n) => ({ magnitude: n === 0 ? NaN : 100 * n, angleRad: Math.PI / 2 })),
  },
]);

it('prints live values, and a block that a site file accepts', async () => {
  const onStart = () => server.send(frame);
  const server = await PmuServer.listen({ config, header: 'Relay\u0007 421', onStart });
  onTestFinished(() => server.close());
  const { status, stdout } = await sunkeel(['probe', `${HOST}:${server.port}`, '--idcode', '7']);

  expect(status).toBe(0);
  expect(stdout).toContain('Bay 4 (IDCODE 70, 50 Hz), STAT 0x2000, sync lost');
  expect(stdout).toMatch(/V1 +missing\n +VA +100\.000 V +90\.000°/);
  expect(stdout).toContain('Header: Relay\\u0007 421');
  expect(stdout).not.toContain('\u001b');
  const { pmus, lines } = parse(stdout.slice(stdout.indexOf('# For the site file')));
  const site = parseSite({ pmus, feeders: [{ id: 'f', zones: [zoneOf('a', { lines })] }] });
  expect(site.pmus).toMatchObject([{ host: HOST, port: server.port, idcode: 7 }]);
  expect(lines).toEqual([{ pmu: 'pmu-7', voltage: names.slice(1, 4), current: names.slice(4) }]);
});

it('gives JSON over UDP, saves the configuration, and stops the stream it started', async () => {
  const script = { cfg2: () => [encodeConfig(config, time)], start: () => [frame] };
  const device = await scriptedUdpDevice(script);
  const file = join(folder, 'bay.cfg');
  const flags = ['--idcode', '7', '--transport', 'udp', '--json', '--save', file];
  const { stdout } = await sunkeel(['probe', `${HOST}:${device.port}`, ...flags]);

  expect(JSON.parse(stdout)).toMatchObject({
    time: '2014-07-17T14:00:00Z',
    header: null,
    pmus: [{ station: 'Bay 4', frequencyHz: 50.25 }],
  });
  expect(await readConfigFile(file, 7)).toEqual(config);
  expect(device.heard.slice(-2)).toEqual(['start', 'stop']);
});

it('shows P and Q, and a key for FREQ, of a device that hangs up at optional requests', async () => {
  // 3 × 7,200 V × 50 A, with the current 120° behind: -540 kW and 935.3 kvar.
  const angles = [0, 0, -120, 120, -120, 120, 0].map((degrees) => (degrees * Math.PI) / 180);
  const live = angles.map((angleRad, n) => ({ magnitude: n < 4 ? 7200 : 50, angleRad }));
  const reading = { stat: 0, frequencyHz: 0.02, rocofHzPerS: 0, phasors: live };
  const { port } = await touchyTcpDevice({
    stop() {},
    cfg2: () => [encodeConfig(config, time)],
    start: () => [encodeData(config, time, [reading])],
  });
  const { status, stdout } = await sunkeel(['probe', `${HOST}:${port}`, '--idcode', '7', '--cfg3']);

  expect(status).toBe(0);
  expect(stdout).toContain('P -540.0 kW, Q 935.3 kvar');
  expect(parse(stdout.slice(stdout.indexOf('# For the site file'))).pmus).toMatchObject([
    { frequency: 'deviation' },
  ]);
});

it('names the IDCODE as the likely cause when a device stays silent', async () => {
  const { port } = await scriptedTcpDevice({});
  const outcome = await sunkeel(['probe', `${HOST}:${port}`, '--idcode', '8', '--timeout', '2']);

  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining('its IDCODE 8?') });
});

it('refuses flags that are wrong, by name', async () => {
  const outcome = await sunkeel(['probe', `${HOST}:70000`, '--idcode', 'seven']);

  expect(outcome.status).toBe(2);
  expect(outcome.stderr).toMatch(/the port: .*\n +--idcode: /);
});
