import { expect, it } from 'vitest';
import { Calendar } from './calendar.js';

it.each([
  ['Pacific/Honolulu', '2014-07-18T05:00:00Z', '2014-07-17T10:00:00Z'],
  ['Asia/Kathmandu', '2024-07-17T19:00:00Z', '2024-07-17T18:15:00Z'],
  ['America/New_York', '2024-03-10T20:00:00Z', '2024-03-10T05:00:00Z'],
  // Chile's clocks skipped that midnight.
  ['America/Santiago', '2024-09-08T15:00:00Z', '2024-09-08T04:00:00Z'],
])('in %s, the day of %s starts at %s', (zone, time, start) => {
  expect(new Calendar(zone).startOfDay(Date.parse(time))).toBe(Date.parse(start));
});

it('reads a wall time after a change of the clocks, and a repeated one as the first', () => {
  const newYork = new Calendar('America/New_York');
  expect(newYork.instantOf('2024-03-10T03:30')).toBe(Date.parse('2024-03-10T07:30:00Z'));
  expect(newYork.instantOf('2024-11-03T01:30')).toBe(Date.parse('2024-11-03T05:30:00Z'));
});
