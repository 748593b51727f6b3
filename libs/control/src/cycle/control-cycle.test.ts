import { expect, it } from 'vitest';
import { play, type Step } from '../testing/controller-script.js';

// The defaults: a window starts at 1 s, grows by 10 s an event up to 30 s, and halves after 180 s.
const stop = (der: string | null) => ({ der, action: 'stop' });
const release = (der: string | null) => ({ der, action: 'release-stop' });
const mode = (der: string | null, to: string) => ({
  der,
  action: 'set-mode',
  detail: { mode: to },
});
const manual = (der: string | null, windowSeconds: number, durationSeconds: number) => ({
  der,
  action: 'set-manual',
  detail: { windowSeconds, durationSeconds },
});

const SCRIPTS: Record<string, Step[]> = {
  'widens a window with each cloud up to its cap, and halves it after a quiet time': [
    { writes: [] },
    { clouds: ['a'], writes: ['a:1, 11 s, pending, events'] },
    { clouds: ['a', 'b'], writes: ['a:2, 21 s, pending, events', 'b:1, 11 s, pending, events'] },
    { clouds: ['a'], writes: ['a:3, 30 s, pending, events'] },
    { clouds: ['a'], writes: [] },
    { after: 177, writes: [] },
    { writes: ['b:2, 1 s, pending, release'] },
    { after: 2, writes: ['a:4, 15 s, pending, release'] },
  ],
  'records decisions during a stop, and resumes with the latest': [
    {
      order: stop('a'),
      clouds: ['a'],
      writes: ['a:1, 11 s, overridden, events', 'a:2, stop, pending, stop'],
    },
    { clouds: ['a'], writes: ['a:3, 21 s, overridden, events'] },
    { order: release('a'), writes: ['a:4, 21 s, pending, automatic, releases'] },
  ],
  "keeps a DER's own stop when its feeder is released": [
    { order: stop('a'), writes: ['a:1, stop, pending, stop'] },
    { order: stop(null), writes: ['b:1, stop, pending, stop'] },
    { order: release(null), writes: ['b:2, 1 s, pending, automatic, releases'] },
  ],
  'holds a manual window for its time, through a stop': [
    { order: manual('a', 90, 60), writes: ['a:1, 90 s, pending, manual'] },
    { order: stop('a'), writes: ['a:2, stop, pending, stop'] },
    { order: release('a'), writes: ['a:3, 90 s, pending, manual, releases'] },
    { after: 57, status: { a: 'applied' }, gateway: { state: 'leased', sequence: 3 }, writes: [] },
    { writes: ['a:4, 1 s, pending, automatic'] },
  ],
  'in shadow only records, and takes over with the window that it has reached': [
    { order: mode(null, 'shadow'), writes: [] },
    { clouds: ['a'], writes: ['a:1, 11 s, shadow, events'] },
    { order: mode('a', 'automatic'), writes: ['a:2, 11 s, pending, automatic'] },
    { order: mode(null, 'shadow'), clouds: ['a'], writes: ['a:3, 21 s, shadow, events'] },
  ],
  'keeps a stop whose order is lost, until a person releases it': [
    { order: stop('a'), writes: ['a:1, stop, pending, stop'] },
    { loseOrders: true, clouds: ['a'], writes: ['a:2, 11 s, overridden, events'] },
    { order: release('a'), writes: ['a:3, 11 s, pending, automatic, releases'] },
  ],
  'adopts a stop that only the gateway knows of, and numbers on from it': [
    { gateway: { state: 'stopped', sequence: 50 }, writes: ['a:51, stop, pending, stop'] },
    { order: stop(null), writes: ['b:1, stop, pending, stop'] },
    {
      order: release(null),
      writes: ['a:52, 1 s, pending, automatic, releases', 'b:2, 1 s, pending, automatic, releases'],
    },
  ],
  'takes late telemetry of a released stop for what it is, and a later stop for a new one': [
    { order: stop('a'), writes: ['a:1, stop, pending, stop'] },
    {
      gateway: { state: 'stopped', sequence: 1 },
      order: release('a'),
      writes: ['a:2, 1 s, pending, automatic, releases'],
    },
    { status: { a: 'applied' }, writes: [] },
    { gateway: { state: 'stopped', sequence: 3 }, writes: ['a:4, stop, pending, stop'] },
  ],
  'leaves a stop given at the gateway to the gateway': [
    {
      gateway: { state: 'stopped', sequence: null, stop: { centre: false } },
      clouds: ['a'],
      writes: ['a:1, 11 s, pending, events'],
    },
  ],
  'tells a gateway once to let go in shadow, and again only to hurry it': [
    { clouds: ['a'], writes: ['a:1, 11 s, pending, events'] },
    {
      gateway: { state: 'leased', sequence: 1, limits: {} },
      order: mode(null, 'shadow'),
      writes: ['a:2, 1 s, pending, shadow, lets go: ramp'],
    },
    { status: { a: 'applied' }, writes: [] },
    {
      order: { der: 'a', action: 'set-mode', detail: { mode: 'shadow', rampOut: false } },
      writes: ['a:3, 1 s, pending, shadow, lets go: now'],
    },
    { gateway: { state: 'monitoring', sequence: 3, limits: {} }, writes: [] },
    {
      order: mode(null, 'automatic'),
      writes: ['a:4, 11 s, pending, automatic', 'b:1, 1 s, pending, automatic'],
    },
  ],
  'sends a first command to a gateway that has no limits, but not in shadow': [
    {
      feeder: { mode: 'shadow' },
      gateway: { state: 'monitoring', sequence: null, limits: null },
      writes: [],
    },
    { order: mode('a', 'automatic'), writes: ['a:1, 1 s, pending, automatic'] },
    { writes: [] },
  ],
  'gives an expired command again once its gateway is back': [
    { clouds: ['a'], online: false, writes: ['a:1, 11 s, pending, events'] },
    { status: { a: 'expired' }, online: false, writes: [] },
    { writes: ['a:2, 11 s, pending, resumed'] },
    { writes: [] },
  ],
  'follows a new site file: a lower cap, then another policy': [
    { clouds: ['a', 'a'], writes: ['a:1, 21 s, pending, events'] },
    { feeder: { control: { maxWindowSeconds: 12 } }, writes: ['a:2, 12 s, pending, cap'] },
    { feeder: { policy: 'paper' }, writes: ['a:3, 1 s, pending, configuration'] },
  ],
};

it.each(Object.entries(SCRIPTS))('%s', (_, steps) => {
  expect(play(steps)).toEqual(steps.map(({ writes }) => writes));
});

it.each([
  ['a manual window during a stop', [stop(null), manual('a', 90, 60)], 'a is stopped'],
  ['a manual window in shadow', [mode(null, 'shadow'), manual(null, 90, 60)], 'f1 is in shadow'],
  ["to release one DER from its feeder's stop", [stop(null), release('a')], 'the whole feeder'],
])('refuses %s', (_, orders, message) => {
  expect(() => play(orders.map((order) => ({ order, writes: [] })))).toThrow(message);
});
