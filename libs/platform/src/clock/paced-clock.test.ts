import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { PacedClock } from './paced-clock.js';

it('runs every tick in order of time, however slow the tasks are for its speed', async () => {
  const clock = new PacedClock(100_000, 500);
  const ticks: string[] = [];
  clock.every(1000, async (timeMs) => {
    ticks.push(`second ${timeMs} at ${clock.now()}`);
    await sleep(2);
  });
  const cancel = clock.every(
    2000,
    (timeMs) => {
      ticks.push(`phased ${timeMs}`);
      cancel();
    },
    100,
  );
  await clock.run(4000);

  expect(ticks).toEqual([
    'second 1000 at 1000',
    'second 2000 at 2000',
    'phased 2100',
    'second 3000 at 3000',
    'second 4000 at 4000',
  ]);
});
