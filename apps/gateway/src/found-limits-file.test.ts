import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import type { FoundLimits } from '@sunkeel/inverters';
import { FoundLimitsFile } from './found-limits-file.js';
import { LocalStopFiles } from './local-stop.js';
import { invertersOf } from './restore.js';

const der = derSchema.parse({ id: 'a', pvKw: 10, inverters: [{ role: 'pv', host: '192.0.2.1' }] });
const limits: FoundLimits = {
  '192.0.2.1:502 unit 1': {
    serial: 'PV-7',
    model: 704,
    found: { percent: 60, enable: 1 },
    leftover: { percents: [30], timerSeconds: 10, anyPercent: false },
  },
};

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sunkeel-limits-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test('what was found comes back after a restart, also under a new id of the DER', async () => {
  const folder = newFolder();
  expect((await FoundLimitsFile.open(join(folder, 'missing'), der)).loaded).toEqual({});
  await (await FoundLimitsFile.open(folder, der)).save(limits);
  const status = { local: null, centre: false, problem: null, inverters: invertersOf(der) };
  new LocalStopFiles(folder, 'a').writeStatus(status);

  expect((await FoundLimitsFile.open(folder, der)).loaded).toEqual(limits);
  expect((await FoundLimitsFile.open(folder, { ...der, id: 'b' })).loaded).toEqual(limits);
});

test.each([
  ['{"version": 1, "inv', 'it is not JSON'],
  ['{"version": 2, "inverters": {}}', 'may be from a newer Sunkeel'],
])('the file %s is refused', async (text, cause) => {
  const folder = newFolder();
  writeFileSync(join(folder, 'gateway-a.limits'), text);
  await expect(FoundLimitsFile.open(folder, der)).rejects.toThrow(cause);
});
