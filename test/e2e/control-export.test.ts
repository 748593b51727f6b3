import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outsideProject } from '../support/outside-project.js';

const { folder, write, node } = outsideProject();

function printed(program: string) {
  write('program.js', program);
  const { status, stdout, stderr } = node('program.js');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

it('sunkeel/control steps a controller, and loads no package but zod', () => {
  write(
    'hooks.js',
    `import { appendFileSync } from 'node:fs';
     export function load(url, context, next) {
       appendFileSync('loaded.txt', url + '\\n');
       return next(url, context);
     }`,
  );
  const order = printed(`
    import { register } from 'node:module';
    register('./hooks.js', import.meta.url);
    const { createController } = await import('sunkeel/control');
    const rules = [{ id: 'cap', kind: 'export', limitKw: 30 }];
    const controller = createController({ id: 'roof', pvKw: 100, curtailment: {}, rules });
    const orders = [1, 2, 3].map(() => controller.step({ pvKw: 80, exportKw: 80 }));
    console.log(JSON.stringify(orders.at(-1)));`);
  const loaded = readFileSync(join(folder, 'loaded.txt'), 'utf8');

  expect(order.batteryKw).toBe(0);
  expect(order.pvLimitKw).toBeGreaterThan(20);
  expect(order.pvLimitKw).toBeLessThanOrEqual(30);
  expect(new Set(loaded.match(/(?<=node_modules\/)[^/]+/g))).toEqual(new Set(['zod']));
});

it('files of the package can still be imported by their paths', () => {
  const found = printed(`
    import { createRequire } from 'node:module';
    import { createSmoother } from 'sunkeel/dist/libs/smoothing/src/index.js';
    const { name } = createRequire(import.meta.url)('sunkeel/package.json');
    console.log(JSON.stringify([typeof createSmoother, name]));`);
  expect(found).toEqual(['function', 'sunkeel']);
});
