import { expect, it } from 'vitest';
import { concentratorOf } from '../../../libs/concentration/src/testing/rig.js';
import {
  framesOf,
  lineOf,
  stationOf,
  streamOf,
  zoneOf,
} from '../../../libs/concentration/src/testing/streams.js';
import { ReadPacer } from './read-pacer.js';

/** 20 ms a frame, so a second's last frame is stamped 980 ms into it. */
const stream = streamOf({ dataRate: 50 });

/** How long the socket is left unread, once these frames have been read at this time. */
function restMs(frames: Uint8Array[], atMs: number, options = {}, config = stream) {
  const site = concentratorOf({ a: config, b: config }, options);
  site.pass(atMs);
  site.send('a', frames);
  let resumed = false;
  const pacer = new ReadPacer(site.input('a'), { config, resume: () => (resumed = true) });
  if (!pacer.rests(0)) return 0;
  for (let ms = 0; ; ms += 10) {
    pacer.tick(ms);
    if (resumed) return ms;
  }
}

const until = (seconds: number, config = stream) => framesOf(config, 0, seconds, 100);

it('rests a quarter of a second at most, also right after a sample', () => {
  expect(restMs(until(0.1), 80)).toBe(250);
  expect(restMs(until(1), 980)).toBe(250);
});

it("reads again 60 ms before a second's last frame, by whichever clock is ahead", () => {
  expect(restMs(until(0.82), 800)).toBe(120);
  expect(restMs(until(0.82), 300)).toBe(120);
  expect(restMs(until(0.82), 860)).toBe(60);
  expect(restMs(until(0.94), 920)).toBe(0);
});

it('reads again before the end of a shorter period, and each second in a longer one', () => {
  expect(restMs(until(0.32), 300, { reportingSeconds: 0.5 })).toBe(120);
  expect(restMs(until(0.82), 800, { reportingSeconds: 10 })).toBe(120);
});

it('does not rest while a sample waits: for the frames after a jump, or for another line', () => {
  const jumpAtEnd = framesOf(stream, 0, 1, (_, n) => (n < 49 ? 100 : 900));
  expect(restMs(jumpAtEnd, 980)).toBe(0);
  const zones = [zoneOf('a', { lines: [lineOf('a'), lineOf('b')] })];
  expect(restMs(until(1), 980, { zones })).toBe(0);
});

it('does not rest a stream that is behind, or a slow one, and rests less under a fast clock', () => {
  expect(restMs(until(0.1), 1500)).toBe(0);
  const slow = streamOf({ dataRate: 1 });
  expect(restMs(until(1, slow), 1000, {}, slow)).toBe(0);
  expect(restMs(until(0.1), 0, { speed: 10 })).toBe(900 / 10 - 60);
});

it('leaves no more than 16 KiB of a large stream unread', () => {
  // 16 bytes of envelope and 26 a station make 3,266, so 16 KiB take 100.3 ms.
  const stations = Array.from({ length: 125 }, (_, n) => stationOf(`S${n}`, n + 1));
  const pacer = new ReadPacer(
    { slackMs: 900 },
    { config: streamOf({ dataRate: 50, stations }), resume: () => resumed.push(ms) },
  );
  const resumed: number[] = [];
  let ms = 0;
  pacer.rests(0);
  for (; ms < 1000; ms += 10) pacer.tick(ms);

  expect(resumed).toEqual([110]);
});
