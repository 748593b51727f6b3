import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { isoTime, type WindowView } from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { useBrowser } from '../support/browser.js';
import { Centre } from '../support/centre.js';
import { derSamples } from '../support/der-samples.js';
import { eventually } from '../support/eventually.js';
import { insertFinding } from '../support/findings.js';
import { insertAlarm, insertEvents } from '../support/rows.js';
import { START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const visit = useBrowser();
const at = (path: string, options = {}) =>
  visit(`${centre.api.url}${path}#token=${centre.api.token}`, options);

/** Zone a's empty battery lets a fall of 50 kW through. Zone b's moves 6 kWh. */
async function openSite(feeder: Parameters<typeof siteOf>[1] = {}) {
  await centre.open(siteOf(['a', 'b'], feeder), {
    clock: new ScaledClock(0.1, START_MS + 600_000, Date.now()),
  });
  await centre.feed(
    [
      ...derSamples('a', [0, 600], (second) => ({ pvKw: second < 400 ? 150 : 100, soc: 0.05 })),
      ...derSamples('b', [0, 600], () => ({ pvKw: 100, batteryKw: 36 })),
    ],
    () => false,
  );
  await centre.start(startEstimator);
}

function reportPmu() {
  const zeros = (names: string) => Object.fromEntries(names.split(' ').map((name) => [name, 0]));
  const phasors = [
    { name: 'VA', kind: 'voltage', magnitude: 2401.5, angleDeg: 170 },
    { name: 'IA', kind: 'current', magnitude: 41.25, angleDeg: -160 },
  ];
  const health = {
    ...zeros('configuredRateHz rateHz completeness latencyMs'),
    pmu: 'pmu-a',
    connection: 'streaming',
    lastGoodFrameAt: null,
    problem: null,
    frames: zeros('received late repeated absent offGrid badClock leapSecond'),
    screened: zeros('stat timeQuality range flatLine spike'),
    errors: zeros('crc sync unconfigured size malformed connection'),
    signals: { time: isoTime(START_MS), stations: [{ name: 'Head', frequencyHz: 59.98, phasors }] },
  };
  const timer = setInterval(() => centre.publish('pmu/pmu-a/health', health), 500);
  onTestFinished(() => clearInterval(timer));
}

async function downloaded(page: Page, button: string) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).first().click(),
  ]);
  return { name: download.suggestedFilename(), text: readFileSync(await download.path(), 'utf8') };
}

it('leads from an alarm to its violation, its mark on the plot, the samples and the report', async () => {
  await openSite();
  const page = await at('/');
  await page.getByText('the output of der-a fell by 50 kW in a minute').waitFor();
  await page.getByRole('link', { name: /^60\ss over$/ }).click();
  await page
    .getByRole('row', { name: /ramp-limit Battery empty 60\ss 50\.0\skW ↓ 20\.0\skW/ })
    .getByRole('link')
    .click();
  const zone = page.getByRole('region', { name: 'Zone a' });
  await zone.getByRole('img', { name: 'Ramp of zone a against its limit' }).waitFor();
  await zone.getByText('Violations').waitFor();
  const samples = await downloaded(page, 'Export samples');
  expect(samples.name).toBe('f1-a-power.csv');
  expect(samples.text).toContain('2024-07-17T14:06:40Z,f1,a,good,200,50,100,0,0.05,1,');

  await page.getByRole('link', { name: 'Report' }).click();
  await page.getByRole('row', { name: /^a der-a 88\.88\s%/ }).waitFor();
  await page.getByRole('row', { name: /^2024-07-17 94\.44\s%.* 6\.0\skWh/ }).waitFor();
  expect((await downloaded(page, 'Export CSV')).text).toContain('f1,2024-07-17,b,');
  await page.emulateMedia({ media: 'print' });
  expect(await page.getByRole('navigation', { name: 'Views' }).isVisible()).toBe(false);
  await page.emulateMedia({ media: 'screen' });
  await page.getByRole('button', { name: 'Yesterday' }).click();
  await page.getByText('Nothing is on record from 2024-07-16').waitFor();
});

it("judges a feeder's sum, and says in shadow what the batteries would have done", async () => {
  await openSite({ limitAt: 'feeder', mode: 'shadow' });
  const page = await at('/');
  const sum = page.getByRole('region', { name: 'Sum of the zones' });
  await sum.getByText('Violations').waitFor();
  await sum.getByText(/^88\.8\s%$/).waitFor();

  expect(await page.getByText('Within the ramp limit today').count()).toBe(1);
  await page.getByRole('link', { name: 'Report' }).click();
  await page
    .getByRole('region', { name: 'What the batteries would have done' })
    .getByRole('row', { name: /^Feeder \d/ })
    .waitFor();
  expect(await centre.api.all('/alarms')).toEqual([]);
});

it.each([1440, 390])(
  'shows the rules of a DER that only curtails, and stops it, %i px wide',
  async (width) => {
    const site = siteOf(['a']);
    site.feeders[0].zones[0].der = {
      id: 'der-a',
      pvKw: 200,
      curtailment: {},
      rules: [
        { id: 'cap', kind: 'export', limitKw: 30 },
        { id: 'swing', kind: 'range', spanSeconds: 120, upKw: 80, downKw: 40, passPercent: 75 },
      ],
    };
    await centre.open(site, { clock: new ScaledClock(0.1, START_MS + 600_000, Date.now()) });
    // A load of 60 kW goes off at second 400, and the PV follows its limit 8 s later.
    const samples = derSamples('a', [0, 600], (second) => {
      const [pvKw, loadKw] = [second < 408 ? 90 : 30, second < 400 ? 60 : 0];
      const told = { exportKw: pvKw - loadKw, pvLimitKw: pvKw, curtailedKw: 126 - pvKw };
      return { pvKw, loadKw, told: { ...told, soc: null, derStatus: 'export-limit' } };
    });
    await centre.feed(samples, () => false);
    await centre.start(startEstimator);
    const telemetry = {
      ...samples.at(-1),
      state: 'leased',
      sequence: 1,
      setpointKw: null,
      fault: null,
      limitedBy: 'export',
      rule: 'cap',
      badReadings: 'meter 10.0.0.7: its reading has stopped',
    };
    const timer = setInterval(() => {
      centre.publish('der/der-a/status', { online: true });
      centre.publish('der/der-a/telemetry', {
        ...telemetry,
        time: isoTime(centre.context.clock.now()),
      });
    }, 500);
    onTestFinished(() => clearInterval(timer));
    const page = await at('/', { viewport: { width, height: 900 } });
    const zone = page.getByRole('region', { name: 'Zone a' });
    const expectPlain = async () => {
      expect(await page.getByRole('main').innerText()).not.toContain('a minute');
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    };

    for (const text of [
      'Export rule “cap”',
      'Bad readings',
      'Curtailed (estimated)',
      /^96\skW$/,
      'The export may be at most 30 kW.',
      'Violations',
    ])
      await zone.getByText(text).first().waitFor();
    await zone.getByRole('img', { name: 'Export of zone a against the rule cap' }).waitFor();
    await zone.getByRole('img', { name: 'Move of zone a against the rule swing' }).waitFor();
    await expectPlain();

    await page.getByRole('link', { name: 'Report' }).click();
    const rules = page.getByRole('region', { name: 'By rule' });
    await rules.getByRole('row', { name: /cap .* 8\ss.* Not met/ }).waitFor();
    // 408 s at 36 kW and 192 s at 96 kW are 9.2 kWh.
    await page
      .getByLabel('Totals')
      .getByText(/^9\.2\skWh$/)
      .waitFor();
    await expectPlain();
    await rules
      .getByRole('row', { name: /swing .* Met$/ })
      .getByRole('link')
      .click();
    await page.getByRole('row', { name: /swing.* Forced by an export rule/ }).waitFor();
    expect(await page.getByRole('row', { name: /cap/ }).count()).toBe(0);
    await expectPlain();

    await page.getByRole('link', { name: 'Control' }).click();
    const orders = page.getByRole('group', { name: 'Orders for der-a' });
    await orders.getByRole('button', { name: 'Shadow' }).waitFor();
    expect(await orders.getByRole('button').allInnerTexts()).toEqual(['Shadow', 'Stop']);
    await orders.getByRole('button', { name: 'Stop' }).click();
    await page.getByRole('dialog').getByText('still limited to keep an export rule').waitFor();
    await expectPlain();
    await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
    await orders.getByRole('button', { name: 'Release' }).waitFor();
  },
);

it("fits every view on a phone, where a DER's own Stop is in reach", async () => {
  await openSite();
  await insertEvents(centre.source.manager, 390, 392);
  await insertAlarm(centre.source.manager, 'The PMU spare sends data that cannot be used.');
  await insertFinding(centre.source.manager, 'found', 1);
  await insertFinding(centre.source.manager, 'twin', 1, {
    watch: 'fast',
    method: 'transients',
    kind: 'step',
  });
  reportPmu();
  const page = await at('/', { viewport: { width: 390, height: 844 }, hasTouch: true });
  const views = {
    '/': 'Window',
    '/?from=2024-07-17T14:00:00Z&to=2024-07-17T14:10:00Z': 'Violations',
    '/report': 'Energy moved',
    '/violations': 'Battery empty',
    '/events': '14:06:31',
    '/events/e391': 'Change in a minute',
    '/diagnostics': 'Also seen as step on head/voltage',
    '/diagnostics/found': 'Trained on simulation',
    '/feeder': 'Custom',
    '/devices': 'pmu-a',
    '/devices/pmu-a': '30.0°',
    '/control?list=audit': 'der-b',
    '/control': 'der-b',
  };
  for (const [path, text] of Object.entries(views)) {
    await page.evaluate((to) => {
      history.pushState(null, '', to);
      dispatchEvent(new PopStateEvent('popstate'));
    }, path);
    await page.getByRole('main').getByText(text).filter({ visible: true }).first().waitFor();
    await eventually(async () => {
      const outside = await page.evaluate(() =>
        [
          ...document.querySelectorAll(
            'a, button, select, input, td, dd, h1, canvas, svg, figcaption span',
          ),
        ]
          .filter((element) => element.getBoundingClientRect().right > 390.5)
          .map((element) => element.outerHTML.slice(0, 80)),
      );
      expect(outside, path).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(390);
    }, 10_000);
  }

  await page
    .getByRole('group', { name: 'Orders for der-b' })
    .getByRole('button', { name: 'Stop' })
    .tap();
  await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).tap();
  await eventually(async () =>
    expect((await centre.api.all<WindowView>('/windows')).map(({ mode }) => mode)).toEqual([
      'automatic',
      'stop',
    ]),
  );
});
