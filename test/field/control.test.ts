// The plant and the scorer are the field data's, and share no code with the product.
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const QUICK = ['minute', 'export', 'wild'];
const OTHERS = [
  'range',
  'small',
  'island',
  'pv-only',
  'scans',
  'evening',
  'stale',
  'lossy',
  'trip',
  'uneven',
];

function played(name: string, ...flags: string[]) {
  const program = fieldFile('..', 'tools', 'try-control.mjs');
  const { stdout, stderr } = spawnSync(process.execPath, [program, name, ...flags], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect(stdout, stderr).not.toBe('');
  return JSON.parse(stdout);
}

function expectBoundsMet(name: string) {
  const figures = played(name);
  expect(figures, JSON.stringify(figures)).toMatchObject({ case: name, missed: [] });
}

it.each(QUICK)('the case %s meets its bounds', expectBoundsMet);

it.each(OTHERS)('the case %s meets its bounds', { tags: 'slow' }, expectBoundsMet);

it.each(['stale', 'lossy', 'wild', 'uneven'])(
  'the case %s leaves the battery at rest on a clear day',
  (name) => {
    const day = fieldFile('solar', 'alderville_2015-03-24_clear-sky.csv');
    const { minuteSecondsOver, throughputKwh } = played(name, '--day', `${day}:AFN01`);

    expect(minuteSecondsOver).toBe(0);
    expect(throughputKwh).toBeLessThanOrEqual(2);
  },
);
