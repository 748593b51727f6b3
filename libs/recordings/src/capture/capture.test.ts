import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '@sunkeel/contracts';
import { captureFrames } from '../index.js';
import { fileMaker, readWhole, times } from '../testing/files.js';
import {
  configFrame,
  configOf,
  dataFrame,
  fragments,
  ipv4,
  ipv6,
  LINKS,
  pcap,
  pcapng,
  streamFrames,
  tcp,
  udp,
} from '../testing/packets.js';

const save = fileMaker();
const CONFIG = configOf(7);
const FRAMES = streamFrames(CONFIG, 20);
const STREAM = Buffer.concat(FRAMES);
const ALL = times(20, (n) => n);
const NONE = Buffer.alloc(0);

/** The numbers of the frames that a capture gives. */
async function decode(bytes: Buffer) {
  const warnings: string[] = [];
  const numbers: number[] = [];
  const options = { onWarning: (message: string) => warnings.push(message) };
  for await (const batch of captureFrames(save(bytes), options, (f) => f.magnitude(0, 0) - 1000)) {
    numbers.push(...batch);
  }
  return { numbers, warnings: warnings.join('\n') };
}

function segments(bytes: Buffer, size: number, first = 1) {
  return times(Math.ceil(bytes.length / size), (i) =>
    tcp(first + i * size, bytes.subarray(i * size, (i + 1) * size)),
  );
}

describe('a sound capture', () => {
  it.each(Object.entries(LINKS))(
    'is read from %s, in either IP, container and byte order',
    async (_, [link, wrap]) => {
      for (const [ip, container, isLittle] of [
        [ipv4, pcap, true],
        [ipv6, pcap, false],
        [ipv4, pcapng, false],
        [ipv6, pcapng, true],
      ] as const) {
        const packets = segments(STREAM, 50).map((segment) => wrap(ip(segment)));
        expect(await decode(container(packets, { link, isLittle }))).toEqual({
          numbers: ALL,
          warnings: '',
        });
      }
    },
  );

  it('gives each frame once and in order, however TCP reorders, repeats and overlaps', async () => {
    const shuffled = fc
      .tuple(
        fc.integer({ min: 5, max: 200 }),
        fc.integer({ min: 5, max: 200 }),
        fc.constantFrom(0, 2 ** 31 - 99, 2 ** 32 - 300),
      )
      .chain(([size, otherSize, syn]) => {
        const all = [
          ...segments(STREAM, size, syn + 1),
          ...segments(STREAM, otherSize, syn + 1).slice(2, 6),
        ];
        return fc
          .shuffledSubarray(all, { minLength: all.length })
          .map((order) => [tcp(syn, NONE, { syn: true }), ...order]);
      });
    const property = fc.asyncProperty(shuffled, async (order) => {
      expect(await decode(pcap(order.map((segment) => ipv4(segment))))).toEqual({
        numbers: ALL,
        warnings: '',
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('follows a reconnection between the same ports', async () => {
    const packets = [
      tcp(5000, NONE, { syn: true }),
      tcp(5001, Buffer.concat(FRAMES.slice(0, 11))),
      tcp(100, NONE, { syn: true }),
      tcp(101, Buffer.concat(FRAMES.slice(11))),
    ];
    expect((await decode(pcap(packets.map((one) => ipv4(one))))).numbers).toEqual(ALL);
  });

  it('decodes UDP data with a configuration that came over TCP, among other traffic', async () => {
    const web = tcp(1, Buffer.from('HTTP/1.1 200 OK\r\n\xaa\x01'), { port: 80 });
    const packets = [tcp(1, FRAMES[0]), web, ...FRAMES.slice(1).map(udp)];
    expect(await decode(pcap(packets.map((one) => ipv4(one))))).toEqual({
      numbers: ALL,
      warnings: '',
    });
  });

  it.each([4, 6] as const)('joins the fragments of an IPv%d datagram', async (version) => {
    const ip = version === 4 ? ipv4 : ipv6;
    const packets = [
      ...fragments(udp(FRAMES[0]), 24, version).reverse(),
      ...FRAMES.slice(1).map((frame) => ip(udp(frame))),
    ];
    expect((await decode(pcapng(packets))).numbers).toEqual(ALL);
  });

  it('keeps apart two devices with one IDCODE, on one time axis', async () => {
    const other = streamFrames(configOf(7, ['V1', 'V2'], 'Other'), 20);
    const packets = FRAMES.flatMap((frame, i) => [
      ipv4(udp(frame), 1),
      ...(i % 7 === 6 ? other.slice(i - 6, i + 1) : []).map((late) => ipv4(udp(late), 2)),
    ]);
    const { values, rateHz, warnings } = await readWhole(save(pcap(packets)));
    expect([rateHz, warnings]).toEqual([50, '']);
    expect(values['Bay 7 VA magnitude']).toEqual(ALL.map((n) => 1000 + n));
    expect(values['Other V2 magnitude']).toEqual(ALL.map((n) => 2000 + n));
  });

  it('finds channels by name after a change of layout, and takes bad frames as missing', async () => {
    const changed = configOf(7, ['VB', 'VA']);
    const dead = { frequencyHz: 65.536, phasors: times(2, () => ({ magnitude: 0, angleRad: 0 })) };
    const frames = [
      ...FRAMES.slice(0, 2),
      configFrame(changed),
      dataFrame(changed, 1),
      dataFrame(changed, 2, { stat: 0x8000 }),
      dataFrame(changed, 3, dead),
    ];
    expect((await readWhole(save(Buffer.concat(frames)))).values).toMatchObject({
      'Bay 7 VA magnitude': [1000, 2001, NaN, NaN],
      'Bay 7 VB magnitude': [NaN, 1001, NaN, NaN],
      'Bay 7 frequency': [50, 50, NaN, NaN],
      'Bay 7 STAT': [0, 0, 0x8000, 0],
    });
  });
});

describe('a damaged capture', () => {
  const datagrams = FRAMES.map((frame) => ipv4(udp(frame)));
  const without = (lost: number) => ALL.filter((n) => n !== lost);

  it('goes on after a TCP segment that was never captured', async () => {
    const packets = FRAMES.map((frame, i) =>
      ipv4(tcp(Buffer.concat(FRAMES.slice(0, i)).length, frame)),
    );
    const { numbers, warnings } = await decode(pcap(packets.toSpliced(5, 1)));
    expect(numbers).toEqual(without(4));
    expect(warnings).toContain(`lacks ${FRAMES[5].length} bytes`);
  });

  it.each([pcap, pcapng])('keeps what comes before a cut, and says so (%#)', async (container) => {
    const { numbers, warnings } = await decode(container(datagrams).subarray(0, -9));
    expect(numbers).toEqual(without(19));
    expect(warnings).toMatch(/cut short/);
  });

  it.each([pcap, pcapng])('finds the next packet after a ruined record (%#)', async (container) => {
    const at = container(datagrams.slice(0, 5)).length;
    const { numbers, warnings } = await decode(container(datagrams).fill(0xee, at, at + 16));
    expect(numbers).toEqual(without(4));
    expect(warnings).toMatch(/damaged packet records/);
  });

  it('counts a frame that fails its CRC', async () => {
    const at = Buffer.concat(FRAMES.slice(0, 5)).length + 20;
    const { numbers, warnings } = await decode(Buffer.from(STREAM).fill(0x55, at, at + 2));
    expect(numbers).toEqual(without(4));
    expect(warnings).toMatch(/1 CRC failure/);
  });

  const ieee1344 = Buffer.concat(
    times(3, (n) => Buffer.from(`d0000000000${n}000c00000000`, 'hex')),
  );
  it.each([
    ['no configuration', Buffer.concat(FRAMES.slice(1)), /20 data frames with no configuration/],
    ['a short snap length', pcap(datagrams, { snap: 40 }), /snap length/],
    ['an unknown link', pcap(datagrams, { link: 105 }), /Link type 105/],
    [
      'only other traffic',
      pcap([ipv4(udp(Buffer.from('hello')))]),
      /no C37.118 frame in its 1 packet/,
    ],
    ['IEEE 1344', ieee1344, /IEEE 1344/],
    ['text', Buffer.from('time,V\n0,1\n'), /is text/],
  ])('is refused for %s', async (_, bytes, message) => {
    await expect(decode(bytes)).rejects.toThrow(message);
  });

  it('never crashes on damage, and never invents a frame', async () => {
    const packets = segments(STREAM, 70).map((segment) => LINKS.Ethernet[1](ipv6(segment)));
    const files = [
      STREAM,
      pcap(datagrams),
      pcap(packets, { link: 1 }),
      pcapng(packets, { link: 1 }),
    ];
    const hits = fc.array(fc.tuple(fc.nat(2500), fc.nat(255)), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(
      fc.constantFrom(...files),
      hits,
      fc.nat(600),
      async (file, edits, cut) => {
        const bytes = Buffer.from(file.subarray(0, file.length - cut));
        for (const [at, value] of edits) bytes[at % bytes.length] = value;
        const outcome = await decode(bytes).catch((thrown) => thrown);
        return (
          outcome instanceof InputError || outcome.numbers.every((n: number) => ALL.includes(n))
        );
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });
});
