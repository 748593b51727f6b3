import { expect, it } from 'vitest';
import { freePort, ScaledClock } from '@sunkeel/platform';
import { useBrowser } from '../support/browser.js';
import { Centre } from '../support/centre.js';
import { eventually } from '../support/eventually.js';
import { insertAlarm, insertEvents } from '../support/rows.js';
import { dipsAt, samplesOf, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const visit = useBrowser();
const at = (path: string) => visit(`${centre.api.url}${path}#token=${centre.api.token}`);

it("takes the time from the server, and says what is stale, empty or a device's words", async () => {
  const clock = new ScaledClock(1, START_MS + 3_600_000, Date.now());
  await centre.open(siteOf(['a', 'b']), { clock });
  await centre.feed(samplesOf(['a'], [0, 600], dipsAt({ a: [90] })));
  await insertAlarm(centre.source.manager, '<b id="forged">PMU</b>');
  const page = await at('/?span=today');
  const attention = page.getByRole('region', { name: 'Needs attention' });

  await attention.getByText('The pdc is not heard from.').waitFor();
  const [a, b] = ['a', 'b'].map((zone) => page.getByRole('region', { name: `Zone ${zone}` }));
  await a.getByText('Stale').waitFor();
  await b.getByText('No samples in this period.').waitFor();
  const plot = (await a.getByRole('img', { name: 'Power of zone a' }).boundingBox())!;
  await page.mouse.move(plot.x + plot.width / 2, plot.y + 50);
  await page.mouse.down();
  await page.mouse.move(plot.x + plot.width * 0.9, plot.y + 50, { steps: 3 });
  await page.mouse.up();
  await page.waitForURL(/\?from=2024-07-17T07:.*&to=2024-07-17T1[34]:/);

  await attention.getByRole('link').click();
  await page.getByRole('button', { name: 'Settings' }).click();
  await page.getByLabel('Time zone').selectOption('Asia/Tokyo');
  await page.keyboard.press('Escape');
  const alarm = page.getByRole('row', { name: '<b id="forged">PMU</b>' });
  await alarm.getByText('2024-07-17 23:00:00 GMT+9').waitFor();
  await alarm.getByRole('button', { name: 'Acknowledge' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Acknowledge' }).click();
  await alarm.getByText('by admin').waitFor();
  expect(await page.locator('#forged').count()).toBe(0);
});

it('says when it is disconnected, then catches up by itself and pages', async () => {
  const env = { SUNKEEL_HTTP_PORT: String(await freePort()) };
  await centre.open(siteOf(['a']), { env });
  const page = await at('/events');
  await page.getByText('No events yet.').waitFor();
  await centre.stopAll();
  await page.getByText('Disconnected from the server.').waitFor();
  await insertEvents(centre.source.manager, 1, 30);
  await centre.open(siteOf(['a']), { env });

  await page.getByRole('link', { name: '14:00:30' }).waitFor();
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.getByRole('button', { name: 'Older' }).click();
  await page.getByRole('link', { name: '14:00:01' }).waitFor();
  expect(await page.getByRole('row').count()).toBe(1 + 5);
});

it('shows a few of 500 zones at a time, asks only for those, and finds any', async () => {
  await centre.open(siteOf(Array.from({ length: 500 }, (_, n) => `z${n}`)));
  const page = await at('/devices');
  const asked = new Set<string>();
  page.on('request', (request) => asked.add(/zones\/(\w+)/.exec(request.url())?.[1] ?? ''));
  await page.getByRole('link', { name: 'Overview' }).click();
  await page.getByText('1–6 of 500').waitFor();
  await page.getByLabel('Find zones').fill('z499');
  await page.getByRole('region', { name: 'Zone z499' }).getByText('No samples').waitFor();

  await eventually(() => expect(asked).toContain('z499'));
  expect(asked.size).toBeLessThanOrEqual(1 + 6 + 1);
});
