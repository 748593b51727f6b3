import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  encodeCommand,
  StreamDecoder,
  type StationReading,
  type StreamConfig,
} from '@sunkeel/c37118';
import { fileMaker, times } from '../../libs/recordings/src/testing/files.js';
import {
  configOf,
  ipv4,
  pcap,
  SOC,
  streamFrames,
  udp,
} from '../../libs/recordings/src/testing/packets.js';
import { CLI, sunkeel } from '../support/cli.js';

const save = fileMaker();
const CAPTURE = save(Buffer.concat(streamFrames(configOf(7), 10)));
const TWO_DEVICES = save(
  pcap(
    [7, 8].flatMap((idcode) =>
      streamFrames(configOf(idcode), 10).map((frame) => ipv4(udp(frame), idcode)),
    ),
  ),
);

/** Starts a replay, and waits until it listens. */
async function replay(...args: string[]) {
  const child = spawn(process.execPath, [CLI, 'replay', '--port', '0', ...args]);
  onTestFinished(() => void child.kill());
  const exited = once(child, 'exit').then(([status]) => status);
  const [printed] = await once(child.stdout, 'data');
  const ports = [...String(printed).matchAll(/127\.0\.0\.1:(\d+)/g)].map((match) =>
    Number(match[1]),
  );
  return { child, exited, ports };
}

/** Opens a stream as a concentrator does, and takes `count` frames. */
async function receive(port: number, idcode: number, count: number) {
  const frames: {
    timeMs: number;
    arrivalMs: number;
    config: StreamConfig;
    readings: StationReading[];
  }[] = [];
  const decoder = new StreamDecoder({
    onData: (frame) =>
      frames.push({
        timeMs: frame.timeMs,
        arrivalMs: Date.now(),
        config: frame.config,
        readings: frame.readings(),
      }),
  });
  const socket = connect(port, '127.0.0.1');
  for (const command of ['cfg2', 'start'] as const)
    socket.write(encodeCommand(idcode, command, { soc: SOC, fracsec: 0 }));
  for await (const chunk of socket) {
    decoder.push(chunk);
    if (frames.length >= count) break;
  }
  return frames.slice(0, count);
}

describe('decode', () => {
  it('prints one line of JSON a data frame', async () => {
    const { status, stdout, stderr } = await sunkeel([
      'decode',
      TWO_DEVICES,
      '--json',
      '--idcode',
      '8',
    ]);
    const lines = stdout.trimEnd().split('\n');
    expect([status, stderr, lines.length]).toEqual([0, '', 10]);
    const phasors = [{ name: 'VA', magnitude: 1001, angleDeg: expect.closeTo(28.648, 3) }];
    expect(JSON.parse(lines[1])).toEqual({
      idcode: 8,
      time: '2023-11-14T22:13:20.020000Z',
      pmus: [{ station: 'Bay 8', stat: 0, frequencyHz: 50, phasors }],
    });
  });

  it("keeps a device's control characters off the terminal", async () => {
    const file = save(Buffer.concat(streamFrames(configOf(7, ['VA'], 'a\x1b[2Jb'), 1)));
    expect((await sunkeel(['decode', file])).stdout).toContain(
      'a\ufffd[2Jb  STAT 0x0000  50.000 Hz  VA 1000.00 V 28.65°',
    );
  });
});

describe('inspect', () => {
  const file = save(['when;U', '03/04/2020 10:00:00;1,5', '03/04/2020 10:00:01;-1']);

  it('exits with 2 on an ambiguous file, and reads it with the flag that it names', async () => {
    expect(await sunkeel(['inspect', file])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--date-order'),
    });
    const flags = [
      '--date-order',
      'dmy',
      '--time-zone',
      'Europe/Paris',
      '--unit',
      'U=kV',
      '--missing',
      '-1',
    ];
    const { stdout, stderr } = await sunkeel(['inspect', file, '--json', ...flags]);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toMatchObject({
      start: '2020-04-03T08:00:00Z',
      rateHz: 1,
      rows: 2,
      gaps: [],
      channels: [{ name: 'U', unit: 'kV', missing: 1, max: 1.5 }],
    });
  });

  it('describes a table that has no times', async () => {
    const { status, stdout, stderr } = await sunkeel([
      'inspect',
      save(['bus,kv', 'a,4.16', 'b,0.48']),
    ]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/table without times[^]*Rows +2[^]*kv/);
    expect(stderr).toContain('--column time=NAME');
  });
});

describe('replay', () => {
  it('stamps a capture to the present, on its grid and never early, and loops without a seam', async () => {
    const { child, exited, ports } = await replay(CAPTURE, '--loop');
    const askedMs = Date.now();
    const frames = await receive(ports[0], 7, 25);
    const firstMs = frames[0].timeMs;
    expect(firstMs).toBeGreaterThanOrEqual(askedMs);
    expect(firstMs % 1000).toBe(0);
    expect(frames.map(({ timeMs }) => timeMs - firstMs)).toEqual(times(25, (n) => n * 20));
    expect(frames.filter(({ timeMs, arrivalMs }) => arrivalMs < timeMs - 5)).toEqual([]);
    expect(frames.map(({ readings }) => readings[0].phasors[0].magnitude)).toEqual(
      times(25, (n) => 1000 + (n % 10)),
    );
    child.kill('SIGINT');
    expect(await exited).toBe(0);
  });

  it('gives each device its own port, keeps the recorded times on request, and ends with the file', async () => {
    const { exited, ports } = await replay(TWO_DEVICES, '--keep-times', '--speed', '10');
    const frames = await receive(ports[1], 8, 10);
    expect(frames.map(({ timeMs }) => timeMs)).toEqual(times(10, (n) => SOC * 1000 + n * 20));
    expect(await exited).toBe(0);
  });

  it('makes a PMU of a phasor table, with the frequency of its turning angle', async () => {
    // 0.1 Hz above nominal turns the angle by 1.2 degrees a frame.
    const rows = times(
      30,
      (n) => `${(n / 30).toFixed(3)},${((175 + n * 1.2 + 180) % 360) - 180},7.2,1,100,${n}`,
    );
    const table = save(['t [s],Va angle [deg],Va mag [kV],Ia angle [rad],Ia mag [A],Tap', ...rows]);
    const { ports } = await replay(table, '--idcode', '9', '--nominal-hz', '50', '--speed', '100');
    const frames = await receive(ports[0], 9, 30);
    expect(frames[0].config).toMatchObject({
      dataRate: 30,
      stations: [
        {
          nominalHz: 50,
          phasors: [
            { name: 'Va', kind: 'voltage' },
            { name: 'Ia', kind: 'current' },
          ],
        },
      ],
    });
    expect(frames[29].timeMs - frames[0].timeMs).toBeCloseTo(29_000 / 30, 2);
    expect(frames[5].readings[0]).toMatchObject({
      frequencyHz: expect.closeTo(50.1, 4),
      phasors: [
        { magnitude: 7200, angleRad: expect.closeTo((-179 * Math.PI) / 180, 5) },
        { magnitude: 100, angleRad: 1 },
      ],
      analogs: [5],
    });
  });

  it('refuses a taken port, an absent stream and a table with no phasor', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void taken.close());
    await once(taken, 'listening');
    const port = String((taken.address() as AddressInfo).port);
    const refusal = (text: string) => ({ status: 2, stderr: expect.stringContaining(text) });
    expect(await sunkeel(['replay', CAPTURE, '--port', port])).toMatchObject(refusal('in use'));
    expect(await sunkeel(['replay', TWO_DEVICES, '--idcode', '9'])).toMatchObject(
      refusal('It has 7, 8'),
    );
    expect(await sunkeel(['replay', save(['t,P', '0,1', '1,2'])])).toMatchObject(
      refusal('no phasor'),
    );
  });
});
