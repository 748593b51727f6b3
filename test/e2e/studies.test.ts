import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sunkeel, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const START_MS = Date.parse('2024-06-01T12:00:00Z');
const time = (second: number) => new Date(START_MS + 1000 * second).toISOString();
const read = (...path: string[]) => readFileSync(join(folder, ...path), 'utf8');

function file(name: string, header: string, rows: string[]) {
  writeFileSync(join(folder, name), [header, ...rows, ''].join('\n'));
  return join(folder, name);
}

describe('detect', () => {
  const power = (t: number) => (t >= 100 && t < 110 ? 400 : 300);
  const rowsOf = (zone: string, from: number, to: number, step = 1) =>
    Array.from({ length: (to - from) / step }, (_, k) => from + k * step).map(
      (t) => `${time(t)},${zone},${power(t)},50`,
    );
  const tidy = [...rowsOf('a', 0, 600), ...rowsOf('b', 0, 600)];
  let files = 0;
  const detect = (rows: string[], ...flags: string[]) =>
    sunkeel(['detect', file(`zones-${files++}.csv`, 'time,zone,p_kw,q_kvar', rows), ...flags]);
  const peaks = (stdout: string, zone = 'a') =>
    JSON.parse(stdout).intervals.flatMap((interval) =>
      interval.zones[zone].events.map((e) => e.peak),
    );
  const EDGES = ['2024-06-01T12:01:40Z', '2024-06-01T12:01:50Z'];

  it('prints just the published quantities under paper', async () => {
    const { stdout, stderr } = await detect(tidy, '--policy', 'paper', '--json');
    const zone = {
      events: [{ peak: EDGES[0], score: expect.any(Number) }],
      meanDurationSeconds: 1,
      nextWindowSeconds: 61,
    };
    expect(JSON.parse(stdout)).toEqual({
      intervals: [
        {
          start: '2024-06-01T12:00:00Z',
          zones: { a: zone, b: zone },
          similarity: [{ zones: ['a', 'b'], degree: 1 }],
        },
        expect.objectContaining({ start: '2024-06-01T12:05:00Z' }),
      ],
    });
    expect(stderr).toBe('');
  });

  it('prints a table in which a name cannot drive the terminal', async () => {
    const { stdout } = await detect(rowsOf('a\u001b[2J', 0, 300));
    expect(stdout).toMatch(/12:01:40Z .* der +down +100\.0/);
    expect(stdout).not.toContain('\u001b');
  });

  it('gives the same for rows that are reversed and repeated', async () => {
    const [plain, messy] = await Promise.all([
      detect(tidy, '--json'),
      detect([...tidy, ...tidy.slice(0, 7)].reverse(), '--json'),
    ]);
    expect(peaks(plain.stdout)).toEqual(EDGES);
    expect(messy.stdout).toBe(plain.stdout);
    expect(messy.stderr).toContain('left out: 7');
  });

  it('marks the intervals of an absent zone, and steps over a stray date', async () => {
    const rows = ['1999-01-01T00:00:00Z,a,1,1', ...rowsOf('a', 0, 600), ...rowsOf('b', 300, 600)];
    const { stdout, stderr } = await detect(rows, '--json');
    const statuses = JSON.parse(stdout).intervals.map(({ zones }) => zones.b.status);
    expect(statuses).toEqual(['insufficient', 'insufficient', 'analysed']);
    expect(peaks(stdout)).toEqual(EDGES);
    expect(stderr).toContain('no row from 1999-01-01T00:05:00Z');
  });

  it.each([0.25, 5])('finds the same edges in rows %s s apart', async (step) => {
    expect(peaks((await detect(rowsOf('a', 0, 300, step), '--json')).stdout)).toEqual(EDGES);
  });

  it('takes jittered stamps for one sample each', async () => {
    const rows = Array.from(
      { length: 300 },
      (_, t) => `${time(t + 0.004 * ((t % 3) - 1))},a,${power(t)},50`,
    );
    const { stdout } = await detect(rows, '--json');
    expect(JSON.parse(stdout).intervals).toMatchObject([{ zones: { a: { coverage: 1 } } }]);
  });

  it.each([
    [[...tidy, `${time(3)},a,1,1`], [], 'Lines 5 and 1202'],
    [rowsOf('a', 0, 9000, 900), [], '900 s apart'],
    [tidy, ['--set', 'detection.threshold=2'], 'detection.threshold'],
    [tidy, ['--set', 'control.nope=2'], 'nope'],
    [tidy, ['--set', 'detection.reportingSeconds=7'], 'must be a multiple'],
  ])('refuses bad input (%#)', async (rows, flags, message) => {
    expect(await detect(rows, ...flags)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('simulate and compare', () => {
  const rows = Array.from({ length: 1800 }, (_, t) => `${time(t)},${t < 600 ? 900 : 300},800`);
  const irradiance = file('sun.csv', 'time,<b>east,west', rows);
  const study = (command: string, out: string, ...flags: string[]) =>
    sunkeel([command, '--irradiance', irradiance, '--out', join(folder, out), ...flags]);

  it('simulate writes the trace, events, decisions, summary and a self-contained report', async () => {
    const { stdout } = await study(
      'simulate',
      'one',
      '--json',
      '--pv-kw',
      '100',
      '--plant',
      'ideal',
    );
    const trace = read('one', 'trace.csv').trim().split('\n');
    expect(trace.slice(0, 2)).toEqual([
      'time,zone,pv_kw,ess_kw,der_kw,soc,window_s,setpoint_kw',
      '2024-06-01T12:00:00Z,z1,90,0,90,0.5,1,0',
    ]);
    expect(trace).toHaveLength(1 + 2 * 1800);
    expect(read('one', 'events.csv')).toBe(
      'zone,start,peak,end,detected_at,score\n' +
        'z1,2024-06-01T12:10:00Z,2024-06-01T12:10:00Z,2024-06-01T12:10:01Z,2024-06-01T12:10:01Z,1\n',
    );
    expect(read('one', 'decisions.csv')).toContain('z1,11,11,,events,"Solar power began to fall');
    expect(stdout).toBe(read('one', 'summary.json'));
    expect(JSON.parse(stdout).zones).toMatchObject({
      z1: { violationSeconds: 0, windowChanges: 2, der: { batteryKwh: 20 } },
      z2: { windowChanges: 0, throughputKwh: 0 },
    });
    const report = read('one', 'report.html');
    expect(report).toContain('&#60;b&#62;east');
    expect(report).not.toMatch(/<(script|link|img)[^>]* (src|href)=/);
  });

  it('compare runs five policies and sizes a battery that simulate confirms', async () => {
    const { stdout } = await study('compare', 'all', '--plant', 'ideal');
    const { policies } = JSON.parse(read('all', 'summary.json'));
    expect(policies.map(({ policy }) => policy)).toEqual([
      'adaptive',
      'paper',
      'fixed',
      'ramp-limit',
      'none',
    ]);
    const kwh = policies[0].smallestBatteryKwh;
    expect(stdout).toContain(`${kwh} kWh a zone, under adaptive`);
    const violations = async (size: number) =>
      JSON.parse(
        (
          await study(
            'simulate',
            `size-${size}`,
            '--json',
            '--plant',
            'ideal',
            '--battery-kwh',
            `${size}`,
          )
        ).stdout,
      ).total.violationSeconds;
    expect(await violations(kwh)).toBe(0);
    expect(await violations(kwh - 0.5)).toBeGreaterThan(0);
  });

  it('plays a late, lossy plant as the flags set it, and states it', async () => {
    const flags = ['--battery-delay', '2', '--battery-gain', '0.9', '--battery-efficiency', '0.8'];
    const { stdout } = await study('simulate', 'field', ...flags);
    const [pv, battery, soc, setpoint] = [2, 3, 5, 7].map((column) =>
      read('field', 'trace.csv')
        .split('\n')
        .filter((row) => row.includes(',z1,'))
        .map((row) => Number(row.split(',')[column])),
    );
    expect(pv[604]).toBeCloseTo(60 + 120 / Math.E, 2);
    expect(Math.max(...battery)).toBeGreaterThan(80);
    for (let k = 2; k < battery.length; k++) {
      const followsKw = (1 - Math.exp(-2)) * (0.9 * setpoint[k - 2] - battery[k - 1]);
      expect(battery[k] - battery[k - 1]).toBeCloseTo(followsKw, 2);
    }
    const givenKwh = battery.reduce((sum, kw) => sum + kw) / 3600;
    const lostKwh = 40 * (0.5 - soc.at(-1)!) - givenKwh;
    expect(lostKwh).toBeGreaterThan(0.2 * givenKwh);
    expect(JSON.parse(read('field', 'summary.json')).total.lossKwh).toBeCloseTo(lostKwh, 1);
    for (const text of [stdout, read('field', 'report.html')]) {
      expect(text).toContain('acts after 2 s with a lag of 0.5 s and a gain of 0.9');
      expect(text).toContain('Battery losses, kWh');
    }
  });

  it("takes a DER's file, and states and judges its rules", async () => {
    const der = file('der.yaml', 'der:', [
      '  pvKw: 100',
      '  rules: [{ id: cap, kind: export, limitKw: 85 }]',
    ]);
    const { stdout, stderr } = await study(
      'simulate',
      'ruled',
      '--der-file',
      der,
      '--plant',
      'ideal',
    );
    expect(stdout).toContain('Rule "cap": The export may be at most 85 kW.');
    expect(stdout).toContain('the rule "cap" is broken for 600 s, and no battery is used.');
    expect(stderr).toContain('Give "curtailment"');
  });

  it.each([
    ['x', ['--load-kw', '40'], 'a DER with an export rule'],
    ['x', ['--soc', '0.99'], 'which are 0.05 and 0.95'],
    ['x', ['--battery-delay', '1.5'], 'a whole number from 0 to 20'],
    ['x', ['--set', 'der.response.gain=95'], 'der.response.gain'],
    ['x', ['--sensors', 'north'], 'north'],
    ['x', ['--efficiency', '96'], 'such as 0.96'],
    ['sun.csv', [], '--out cannot be made a folder'],
  ])('simulate refuses bad input (%#)', async (out, flags, message) => {
    expect(await study('simulate', out, ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
