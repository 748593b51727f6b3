import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { siteSchema } from '@sunkeel/contracts';
import { jsonSchemaOf, keysPage } from '../../scripts/configuration-keys.js';
import { ROOT } from '../support/cli.js';

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');

describe('the reference of keys', () => {
  it('and the JSON Schema are up to date: "npm run docs:keys" writes them', async () => {
    await expect(keysPage()).toMatchFileSnapshot(join(ROOT, 'docs/configuration-keys.md'));
    await expect(`${JSON.stringify(jsonSchemaOf(siteSchema), null, 2)}\n`).toMatchFileSnapshot(
      join(ROOT, 'infra/sites/site.schema.json'),
    );
  });

  it('gives a key its bounds and default, and cannot be made if one has no description', () => {
    const pageOf = (kw: z.ZodType) =>
      keysPage([['A file', '', z.object({ loads: z.array(z.object({ kw })).describe('Loads') })]]);
    const kw = z.int().min(2).max(9).default(5);

    expect(pageOf(kw.describe('Power'))).toContain('| `kw` | whole number 2 to 9 | `5` | Power. |');
    expect(() => pageOf(kw)).toThrow('The key loads[].kw has no description.');
  });

  it('links only to headings that it has, once each', () => {
    const page = keysPage();
    const anchors = [...page.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[`:.'[\]]/g, '')
        .replaceAll(' ', '-'),
    );

    expect(new Set(anchors).size).toBe(anchors.length);
    for (const [, anchor] of page.matchAll(/\]\(#(.*?)\)/g)) expect(anchors).toContain(anchor);
  });
});

describe("the site file's JSON Schema", () => {
  // Each format comes with a pattern that says the same.
  const validate = new Ajv({ validateFormats: false, allowUnionTypes: true }).compile(
    jsonSchemaOf(siteSchema),
  );
  const faultsOf = (text: string) =>
    validate(parse(text, { merge: true })) ? [] : validate.errors!.map((each) => each.instancePath);
  const starter = read('infra/sites/starter.yaml');
  const watch = (settings: string) =>
    `${starter}analytics: { watches: [{ id: w, method: ringdown, channels: [a], settings: ${settings} }] }`;

  it.each([
    ['the starter', starter],
    ['the demo', read('infra/sites/demo.yaml')],
    ['that of version 0.1', read('test/fixtures/releases/0.1.0/site.yaml')],
    ['a watch with settings', watch('{ fitSeconds: 10 }')],
    [
      'a period of 0.7 s',
      starter.replace('policy: adaptive', 'detection: { reportingSeconds: 0.7 }'),
    ],
  ])('takes %s', (_, text) => expect(faultsOf(text)).toEqual([]));

  it.each([
    ['an unknown key', starter.replace('policy:', 'polcy:'), '/feeders/0'],
    ['an unknown choice', starter.replace('mode: shadow', 'mode: on'), '/feeders/0/mode'],
    ['a missing key', starter.replace(/ +idcode: 1\n/, ''), '/pmus/0'],
    ['a number out of bounds', starter.replace('port: 4712', 'port: 70000'), '/pmus/0/port'],
    ['an id with a space', starter.replace('id: z1', 'id: z 1'), '/feeders/0/zones/0/id'],
    ["another method's setting", watch('{ minHz: 1 }'), '/analytics/watches/0/settings'],
  ])('refuses %s', (_, text, path) => expect(faultsOf(text)).toContain(path));
});
