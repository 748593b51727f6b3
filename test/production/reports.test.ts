import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { scratchFolder, sunkeel } from '../support/cli.js';

const folder = scratchFolder();
const open = useBrowser();

function table(name: string, header: string, rows: number, stepMs: number, cells) {
  const lines = Array.from(
    { length: rows },
    (_, n) =>
      `${new Date(Date.parse('2024-06-01T12:00:00Z') + n * stepMs).toISOString()},${cells(n)}`,
  );
  writeFileSync(join(folder, name), [header, ...lines, ''].join('\n'));
  return join(folder, name);
}

const legendOf = (page: Page, plot: number) =>
  page.locator('figure').nth(plot).locator('.u-series').allTextContents();

async function hover(page: Page, plot: number, share: number) {
  const area = page.locator('.u-over').nth(plot);
  await area.hover({ position: { x: share * (await area.boundingBox())!.width, y: 40 } });
}

it("a comparison's plots read their values, zoom together, and keep the zoom for another zone", async () => {
  const weather = table(
    'sky.csv',
    'time,east,west',
    1201,
    1000,
    (s) => `${s < 700 ? 800 : 300},500`,
  );
  const { stderr } = await sunkeel(['compare', '--irradiance', weather, '--out', folder]);
  const page = await open(pathToFileURL(/Report: (.*)/.exec(stderr)![1]).href);
  const spans = () =>
    page.evaluate<number[]>(`uPlot.sync('report').plots.map(({ scales: { x } }) => x.max - x.min)`);
  await expect.poll(spans).toEqual(Array(6).fill(1200));

  await page.getByLabel('none').check();
  await hover(page, 0, 0.25);
  // 800 W/m² on the default 200 kW of PV.
  await expect
    .poll(() => legendOf(page, 0))
    .toEqual([expect.stringMatching(/^time12:0[45]/), 'PV160', 'adaptive160', 'none160']);

  await page.mouse.down();
  await hover(page, 0, 0.75);
  await page.mouse.up();
  await page.getByLabel('z2').check();
  await expect.poll(spans).toEqual(Array(6).fill(expect.closeTo(600, -1)));
  await page.getByRole('button', { name: 'Zoom out' }).click();
  await expect.poll(spans).toEqual(Array(6).fill(1200));
});

it("a finding's plots are drawn under its heading, with names as text", async () => {
  const volts = (n: number) => (n < 1500 ? 7200 : 7100) + Math.sin(n * n);
  const recording = table('pmu.csv', 'time,</script><b>Voltage (V)', 3000, 20, volts);
  const report = join(folder, 'findings.html');
  await sunkeel(['analyze', recording, '--method', 'transients', '--report', report]);
  const page = await open(pathToFileURL(report).href);

  expect(await page.locator('#finding-0 canvas').count()).toBeGreaterThan(0);
  expect(await page.locator('b').count()).toBe(0);
  await hover(page, 0, 0.98);
  await expect.poll(async () => (await legendOf(page, 0))[1]).toMatch(/(7099|7100)\.\d+$/);
});
