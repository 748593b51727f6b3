import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { readIrradiance } from '@sunkeel/recordings';
import { runStudy, type Scenario, summarise } from '@sunkeel/study';
import { scenarioOf } from '../../libs/study/src/testing/scenario.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const folder = scratchFolder();
const JULY = 'varennes_2014-07-17_very-variable';
const FEBRUARY = 'varennes_2015-02-26_variable';
const CLEAR = 'alderville_2015-03-24_clear-sky';

/** Runs a day on the ideal plant, and has it scored by a program that shares no code with the product. */
async function scored(day: string, ...flags: string[]) {
  const out = join(folder, day + flags.join(''));
  const irradiance = fieldFile('solar', `${day}.csv`);
  const { stdout } = await sunkeel([
    'simulate',
    '--irradiance',
    irradiance,
    '--out',
    out,
    '--json',
    '--plant',
    'ideal',
    ...flags,
  ]);
  const score = execFileSync(process.execPath, [fieldFile('..', 'tools', 'score.mjs'), out]);
  return { out, own: JSON.parse(stdout).total, ...JSON.parse(score.toString()) };
}

async function weather(day: string, sensors?: string[]) {
  return (await readIrradiance(fieldFile('solar', `${day}.csv`), { sensors })).wattsPerM2;
}

it('detect under paper matches an equation-by-equation implementation', async () => {
  const { stdout } = await sunkeel([
    'detect',
    fieldFile('stlop', 'zones.csv'),
    '--policy',
    'paper',
    '--json',
  ]);
  const expected = JSON.parse(readFileSync(fieldFile('stlop', 'expected.json'), 'utf8'));
  for (const { zones } of expected.intervals) {
    for (const event of Object.values(zones).flatMap(({ events }) => events)) {
      event.score = expect.closeTo(event.score, 6);
    }
  }
  expect(JSON.parse(stdout)).toEqual(expected);
});

describe('adaptive on the field plant', () => {
  async function scoredOnField(day: string, sensors: string, delay = '1') {
    const [out, irradiance] = [
      join(folder, `field-${day}-${delay}`),
      fieldFile('solar', `${day}.csv`),
    ];
    const flags = ['--sensors', sensors, '--battery-delay', delay, '--out', out, '--json'];
    const { stdout } = await sunkeel(['simulate', '--irradiance', irradiance, ...flags]);
    const scorer = fieldFile('..', 'tools', 'score-plant.mjs');
    const score = execFileSync(process.execPath, [scorer, out, irradiance, sensors, delay]);
    return { own: JSON.parse(stdout).total, ...JSON.parse(score.toString()) };
  }
  const VARENNES = 'VAR01,VAR09,VAR17';

  it('keeps the limit on the two cloudy days, and its summary agrees with the scorer', async () => {
    const days = [await scoredOnField(JULY, VARENNES), await scoredOnField(FEBRUARY, VARENNES)];
    const sum = (key: string) => days[0][key] + days[1][key];
    expect(sum('impossibleRows')).toBe(0);
    expect(sum('violationSeconds')).toBeLessThanOrEqual(36);
    expect(sum('throughputKwh')).toBeLessThanOrEqual(660);
    expect(sum('travelMw') / sum('pvTravelMw')).toBeLessThanOrEqual(0.65);
    for (const { own, ...day } of days) {
      expect(day.largestRampPercent).toBeLessThanOrEqual(130);
      expect(day.energySpanKwh).toBeLessThanOrEqual(16);
      expect(own).toMatchObject({ rampsFound: own.ramps, falseEvents: 0 });
      expect(own.delayP90Seconds).toBeLessThanOrEqual(1);
      for (const key of ['violationSeconds', 'throughputKwh', 'energySpanKwh']) {
        expect(own[key], key).toBeCloseTo(day[key], 0);
      }
    }
  });

  it('leaves few seconds over the limit with a delay of 2 s', async () => {
    const day = await scoredOnField(JULY, VARENNES, '2');
    expect(day.impossibleRows).toBe(0);
    expect(day.violationSeconds).toBeLessThanOrEqual(500);
  });

  it('rests on a clear day', async () => {
    const day = await scoredOnField(CLEAR, 'AFN01,AFN13,AFN24');
    expect(day).toMatchObject({ impossibleRows: 0, violationSeconds: 0, own: { events: 0 } });
    expect(day.throughputKwh).toBeLessThan(5);
  });
});

describe('adaptive on the ideal plant', { tags: 'slow' }, () => {
  it('meets every target on the two cloudy days, and its summary agrees with the scorer', async () => {
    const days = await Promise.all([scored(JULY), scored(FEBRUARY)]);
    for (const day of days) {
      expect(day).toMatchObject({
        violationSeconds: 0,
        impossibleRows: 0,
        falseEvents: 0,
        rampsFound: day.ramps,
      });
      expect(day.delayP90Seconds).toBeLessThanOrEqual(2);
      expect(day.energySpanKwh).toBeLessThanOrEqual(16);
      expect(day.largestStepKw).toBeLessThanOrEqual(4);
      expect(day.own.windowChangesPerHour).toBeLessThanOrEqual(30);
      for (const key of Object.keys(day.own).filter((name) => name in day)) {
        expect(day.own[key], key).toBeCloseTo(day[key], 0);
      }
    }
    expect(days[0].throughputKwh + days[1].throughputKwh).toBeLessThan(590);
  });

  it('rests on a clear day, even without telemetry', async () => {
    for (const day of await Promise.all([scored(CLEAR), scored(CLEAR, '--no-telemetry')])) {
      expect(day).toMatchObject({ violationSeconds: 0, impossibleRows: 0, events: 0 });
      expect(day.throughputKwh).toBeLessThan(1);
    }
  });
});

it(
  'adaptive holds on other sensors and seeds, on harsher days and with time reversed',
  { tags: 'slow' },
  async () => {
    const variants: [string[], (values: Float64Array) => Float64Array][] = [
      [['VAR02', 'VAR03', 'VAR04'], (values) => values],
      [['VAR14', 'VAR15', 'VAR16'], (values) => values],
      [['VAR05', 'VAR06', 'VAR07'], (values) => values.toReversed()],
      [['VAR08', 'VAR10', 'VAR11'], (values) => values.map((watts) => 1.5 * (watts - 150))],
      [['VAR12', 'VAR13', 'VAR17'], (values) => values.filter((_, k) => k % 3 === 0)],
    ];
    for (const [seed, [sensors, change]] of variants.entries()) {
      const late = { seed, telemetryAgeSeconds: 1, commandDelaySeconds: 10 };
      const { total } = summarise(
        runStudy(scenarioOf((await weather(JULY, sensors)).map(change), late)),
      );
      expect(total).toMatchObject({ violationSeconds: 0, falseEvents: 0, rampsFound: total.ramps });
      expect(total.energySpanKwh).toBeLessThanOrEqual(16);
      expect(total.delayP90Seconds).toBeLessThanOrEqual(2);
    }
  },
);

it.each([
  { telemetryAgeSeconds: 1, labelled: 0.99, found: 1 },
  { telemetryAgeSeconds: null, labelled: 0.95, found: 0.85 },
])(
  'switching and faults among clouds are told apart with %o',
  async ({ telemetryAgeSeconds, labelled, found }) => {
    const scenario: Scenario = scenarioOf(await weather(JULY), { telemetryAgeSeconds });
    // In each zone and every ten minutes, in turn: a motor, a capacitor, a fault.
    const kinds = [
      { pKw: 60, qKvar: 35, seconds: 240 },
      { pKw: 0, qKvar: -100, seconds: 240 },
      { pKw: 300, qKvar: 700, seconds: 1 },
    ];
    const truth = scenario.zones.flatMap(({ id: zone }, z) =>
      Array.from({ length: 96 }, (_, n) => {
        const { pKw, qKvar, seconds } = kinds[n % 3];
        const startMs = scenario.startMs + 1000 * (600 * n + 137 + 41 * z);
        const endMs = startMs + 1000 * seconds;
        scenario.loadChanges.push({ zone, startMs, endMs, pKw, qKvar });
        if (seconds === 1) return [{ zone, timeMs: startMs, cause: 'fault' }];
        return [startMs, endMs].map((timeMs) => ({ zone, timeMs, cause: 'load' }));
      }).flat(),
    );
    const study = runStudy(scenario);
    const { total } = summarise(study);
    const right = truth.filter(({ zone, timeMs, cause }) =>
      study.events.some(
        (e) => e.zone === zone && e.cause === cause && Math.abs(e.peakMs - timeMs) <= 5000,
      ),
    );
    console.log(`${right.length} of ${truth.length} labelled right`, JSON.stringify(total));
    expect(right.length / truth.length).toBeGreaterThanOrEqual(labelled);
    expect(total.rampsFound / total.ramps).toBeGreaterThanOrEqual(found);
    expect(total.falseEvents / total.events).toBeLessThan(0.05);
    expect(total.violationSeconds).toBe(0);
  },
);

it('a report draws six plots in a browser, and they zoom together', async () => {
  const { out } = await scored(FEBRUARY, '--policy', 'paper');
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  });
  try {
    const page = await browser.newPage();
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(pathToFileURL(join(out, 'report.html')).href);
    const spans = () =>
      page.evaluate(`uPlot.sync('report').plots.map(({ scales: { x } }) => x.max - x.min)`);
    await expect.poll(spans).toEqual(Array(6).fill(42_540));

    const plot = page.locator('.u-over').first();
    await plot.hover({ position: { x: 300, y: 50 } });
    await page.mouse.down();
    await plot.hover({ position: { x: 400, y: 50 } });
    await page.mouse.up();
    await page.getByLabel('z2').check();
    await expect.poll(async () => Math.max(...(await spans()))).toBeLessThan(5000);
    expect(new Set(await spans()).size).toBe(1);
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
  }
});
