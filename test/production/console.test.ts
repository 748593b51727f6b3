import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { CommandView, NewToken, WindowView } from '@sunkeel/contracts';
import type { Api } from '../support/api.js';
import { useBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';
import { startDemo } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import type { Running } from '../support/process.js';

const folder = scratchFolder();
const visit = useBrowser();
let demo: Running;
let api: Api;
let link: string;

beforeAll(async () => {
  ({ demo, api } = await startDemo(folder));
  link = await demo.prints(/Console +(\S+)/);
});
afterAll(() => demo.stop());

const at = (path: string) => link.replace('/#', `${path}#`);
const stateOf = async (der: string) =>
  (await api.all<WindowView>('/windows')).find((state) => state.der === der)!;

it("opens from the demo's link on live zones, and sees an event arrive and opens it", async () => {
  const page = await visit(link);
  await page.getByRole('img', { name: 'Solar output of zone z3' }).locator('canvas').waitFor();
  expect(page.url()).toBe(`${api.url}/`);
  await page
    .getByRole('region', { name: 'Zone z1' })
    .getByText(/^[\d.]+\s% without battery$/)
    .first()
    .waitFor();

  const events = page.getByRole('region', { name: 'Latest events' }).getByRole('listitem');
  const known = (await api.all<{ id: string }>('/events')).map(({ id }) => `/events/${id}`);
  const arrived = await eventually(async () => {
    const address = await events.first().getByRole('link').getAttribute('href');
    expect(known).not.toContain(address);
    return address!;
  });
  await page.locator(`a[href="${arrived}"]`).first().press('Enter');
  await page
    .getByRole('heading', { name: /^Solar (fell|rose) \d+\skW( so far)? in z\d$/ })
    .waitFor();
  expect(page.url()).toBe(api.url + arrived);
});

it("shows an event's traces, its like in other zones and its command, from a shared address", async () => {
  const [command] = await eventually(async () => {
    const commands = await api.all<CommandView>('/commands?der=der1&order=asc');
    expect(commands).not.toEqual([]);
    return commands;
  });
  const page = await visit(at(`/events/${command.events[0]}`));
  for (const name of ['Solar output of zone z1', 'ST-LOP and signature'])
    await page.getByRole('img', { name }).locator('canvas').waitFor();

  const caused = page.getByRole('region', { name: 'Commands it caused' });
  await caused.getByText(command.reason.text).waitFor();
  const similar = page.getByRole('region', { name: 'Similar events' });
  await similar.getByRole('row', { name: /^z2 \d+\ss later .* 0\.\d\d$/ }).waitFor();
  await page.getByRole('link', { name: 'Feeder', exact: true }).click();
  await page.getByTitle(/^z1 and z2: 0\.\d\d over/).waitFor();
});

it("opens a PMU's row to its three phases, a third of a turn apart", async () => {
  const page = await visit(at('/devices'));
  await page.getByRole('link', { name: 'pmu1' }).click();
  await page.getByRole('row', { name: /^VB 2,[345]\d\d(\.\d)?\sV −1(19|20)\.\d°$/ }).waitFor();
  await page.getByText(/^(59\.9|60\.0)\d\d\sHz$/).waitFor();

  expect(await page.getByRole('img', { name: 'Phasor diagram' }).locator('text').count()).toBe(6);
});

it('filters events, keeps the filter in the address, and exports what it matches', async () => {
  const page = await visit(at('/events'));
  await page.getByLabel('Zone', { exact: true }).selectOption('z2');
  await page.reload();
  await page.getByRole('cell', { name: 'z2' }).first().waitFor();
  expect(await page.getByRole('cell', { name: /^z[13]$/ }).count()).toBe(0);

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Export CSV' }).click(),
  ]);
  const rows = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\r\n');
  expect(new Set(rows.map((row) => row.split(',')[2]))).toEqual(new Set(['zone', 'z2']));
});

it('sets a manual window by keyboard, only once confirmed, and sees the gateway take it', async () => {
  const page = await visit(at('/control?list=audit'));
  const orders = page.getByRole('group', { name: 'Orders for der2' });
  await orders.getByRole('button', { name: 'Stop' }).press('Enter');
  await page.getByRole('dialog', { name: 'Stop der2?' }).press('Escape');
  await orders.getByRole('button', { name: 'Manual', exact: true }).press('Enter');
  await page.getByLabel('Window, seconds').fill('77');
  const reason = '<img src=x onerror=alert(1)>';
  await page.getByLabel('Reason').fill(reason);
  expect((await stateOf('der2')).mode).toBe('automatic');
  await page.keyboard.press('Enter');

  await page.getByRole('row', { name: /^der2 z2 Manual .* Confirmed 77\ss/ }).waitFor();
  await eventually(async () =>
    expect((await stateOf('der2')).gateway.telemetry).toMatchObject({ windowSeconds: 77 }),
  );
  await page.getByRole('row', { name: 'Set manual' }).getByText(reason).waitFor();
  expect(await page.locator('main img').count()).toBe(0);
});

it('signs a viewer in, refuses their orders, and signs them out when the token is revoked', async () => {
  const { token } = await api.ok<NewToken>('POST', '/tokens', { name: 'guest', role: 'viewer' });
  const page = await visit(`${api.url}/control`);
  for (const given of ['wrong', token]) {
    await page.getByLabel('Token').fill(given);
    await page.keyboard.press('Enter');
    await page.getByText(given === token ? 'Orders need the role operator' : 'not valid').waitFor();
  }
  const stop = page
    .getByRole('group', { name: 'Orders for der1' })
    .getByRole('button', { name: 'Stop' });
  expect(await stop.isDisabled()).toBe(true);

  // With the page misled about the role, the server still refuses, and the dialog says why.
  await page.route('**/api/v1/me', (route) =>
    route.fulfill({ json: { name: 'guest', role: 'operator' } }),
  );
  await page.reload();
  await stop.click();
  await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
  await page.getByText('This needs the role operator, and the token has viewer.').waitFor();
  expect((await stateOf('der1')).mode).toBe('automatic');

  await api.ok('DELETE', '/tokens/guest');
  await page.getByRole('heading', { name: 'Sign in to Sunkeel' }).waitFor();
});

it('fits every view in a tablet, in the dark when the system is', async () => {
  const page = await visit(link, { viewport: { width: 768, height: 1024 }, colorScheme: 'dark' });
  for (const name of ['Events', 'Feeder', 'Control', 'Devices', 'Overview']) {
    await page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name }).click();
    await eventually(async () => expect(await page.getByText('Loading…').count()).toBe(0));
    expect(await page.evaluate('document.documentElement.scrollWidth'), name).toBe(768);
  }
  expect(await page.locator('html').getAttribute('data-theme')).toBe('dark');
});
