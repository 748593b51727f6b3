// Version 0.2 is built from the repository's history, unless SUNKEEL_BENCH_RELEASE names a built checkout of it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { readIrradiance } from '@sunkeel/recordings';
import { ROOT, scratchFolder } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const COMMIT = '8b7816e';
const JULY = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
const scratch = scratchFolder();
let rounds: Record<string, number>[];

function builtRelease() {
  execFileSync('sh', ['-c', `git archive ${COMMIT} | tar -x -C "$0"`, scratch], { cwd: ROOT });
  execFileSync('npm', ['ci', '--prefer-offline', '--no-audit'], { cwd: scratch });
  return scratch;
}

function spread(values: number[], digits: number) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = sorted[sorted.length >> 1];
  const [middle, least, most] = [median, sorted[0], sorted.at(-1)!].map((each) =>
    each.toFixed(digits),
  );
  return { median, text: `${middle} (${least} to ${most})` };
}

// The builds are timed in a process of their own, since the test runner slows calls between modules.
beforeAll(async () => {
  const dist = join(process.env.SUNKEEL_BENCH_RELEASE ?? builtRelease(), 'dist');
  const [day] = (await readIrradiance(JULY, { sensors: ['VAR01'] })).wattsPerM2;
  const program = join(ROOT, 'test/bench/control-step.mjs');
  rounds = JSON.parse(
    execFileSync(process.execPath, [program, dist], {
      input: JSON.stringify([...day]),
      encoding: 'utf8',
    }),
  );
});

it.each([
  ['change 60 s', 'version 0.2'],
  ['change 600 s', 'change 60 s'],
  ['range 600 s', 'range 60 s'],
])('a step of %s costs at most 1.5 times one of %s', (name, other) => {
  const nanoseconds = (of: string) =>
    `${of}: ${
      spread(
        rounds.map((round) => round[of]),
        0,
      ).text
    } ns`;
  const ratio = spread(
    rounds.map((round) => round[name] / round[other]),
    2,
  );
  console.log(`${nanoseconds(name)}, ${nanoseconds(other)}, ratio ${ratio.text}`);

  expect(ratio.median).toBeLessThanOrEqual(1.5);
});
