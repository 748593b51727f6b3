import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { NewToken } from '@sunkeel/contracts';
import { useBrowser } from '../support/browser.js';
import { Centre } from '../support/centre.js';
import { scratchFolder } from '../support/cli.js';
import { startDemo } from '../support/demo.js';
import { insertFinding } from '../support/findings.js';
import { siteOf } from '../support/site.js';

const folder = scratchFolder();
const visit = useBrowser();

it("sees a scenario's oscillation arrive, and opens it with its plots", async () => {
  const file = join(folder, 'forced.yaml');
  const forced = {
    kind: 'oscillation',
    atSeconds: 150,
    seconds: 3000,
    bus: 'b2',
    kw: 8,
    frequencyHz: 1.3,
  };
  writeFileSync(
    file,
    JSON.stringify({ seconds: 3200, framesPerSecond: 10, disturbances: [forced] }),
  );
  const { demo } = await startDemo(join(folder, 'demo'), ['--scenario', file]);
  onTestFinished(async () => void (await demo.stop()));
  const page = await visit(await demo.prints(/Console +(\S+)/));

  const attention = page.getByRole('region', { name: 'Needs attention' });
  await attention
    .getByRole('link', { name: /at 1\.[23]\d* Hz/ })
    .first()
    .click();
  await page.getByRole('heading', { name: /^Forced oscillation on \w+\// }).waitFor();
  await page.reload();
  await page
    .getByRole('region', { name: 'Details' })
    .getByText(/^1\.[23]\d*\sHz$/)
    .waitFor();
  await page.locator('.evidence canvas').nth(1).waitFor();

  await page.getByRole('link', { name: 'Diagnostics', exact: true }).click();
  await page.getByLabel('Method').selectOption('ringdown');
  await page.getByText('No finding matches these filters.').waitFor();
  expect(page.url()).toMatch(/\/diagnostics\?method=ringdown$/);
});

describe('on a site without watches', () => {
  const centre = new Centre();
  const visitAs = async (name: string, role: string, path: string) => {
    const { token } = await centre.api.ok<NewToken>('POST', '/tokens', { name, role });
    return visit(`${centre.api.url}${path}#token=${token}`);
  };

  it('says how to see findings, shows one live, and lets only an operator class it', async () => {
    await centre.open(siteOf(['a']));
    const page = await visitAs('ada', 'operator', '/diagnostics');
    await page.getByText('sunkeel demo --scenario').waitFor();
    await insertFinding(centre.source.manager, 'a', 1, { summary: '<b>Step</b>' });
    await page.getByText('<b>Step</b>').waitFor();
    const faint = { kind: 'step', severity: 'negligible', summary: 'A faint step' } as const;
    await insertFinding(centre.source.manager, 'b', 20, faint);
    await page.getByLabel('Severity').selectOption('negligible');
    await page.getByText('A faint step').waitFor();
    await page.getByLabel('Severity').selectOption('');
    await page.getByText('A faint step').waitFor({ state: 'detached' });
    await page.getByRole('link', { name: 'Feeder disturbance' }).click();
    await page.getByText('Trained on simulation').waitFor();
    const details = await page.getByRole('region', { name: 'Details' }).innerText();
    expect(details).toMatch(/Lasting change\s−50\sV\sDamping\s3\.1\s%/);

    const viewer = await visitAs('vic', 'viewer', '/diagnostics/a');
    expect(await viewer.getByRole('button', { name: 'Correct class' }).isDisabled()).toBe(true);
    await page.getByRole('button', { name: 'Correct class' }).click();
    await page.getByRole('combobox', { name: 'Class' }).selectOption('customer');
    await page.getByRole('button', { name: 'Save class' }).click();
    await viewer.getByText('At the customer').waitFor();

    await page.getByRole('button', { name: 'Withdraw' }).click();
    await page.getByRole('dialog').getByRole('button', { name: 'Withdraw' }).click();
    await viewer.getByText('At the customer').waitFor({ state: 'detached' });
  });
});
