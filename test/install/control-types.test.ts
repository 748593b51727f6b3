import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';
import { outsideProject } from '../support/outside-project.js';

const { write, node } = outsideProject();

it('strict TypeScript checks a program against sunkeel/control, and refuses wrong keys', () => {
  const program = `import { type ControlOutput, createController } from 'sunkeel/control';
    const controller = createController({
      id: 'roof', pvKw: 200, batteryKw: 200, batteryKwh: 40,
      rules: [{ id: 'minute', kind: 'change', spanSeconds: 60, upPercent: 10 }],
    });
    const order: ControlOutput = controller.step({ pvKw: 100, soc: 0.5 });
    export const limitKw: number | null = order.pvLimitKw;`;
  const wrong = {
    der: ['batteryKwh', 'energy'],
    rule: ['upPercent', 'rise'],
    step: ['soc', 'charge'],
  };
  write('right.ts', program);
  for (const [name, [key, other]] of Object.entries(wrong))
    write(`${name}.ts`, program.replace(key, other));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    lib: ['es2023', 'dom'],
    types: [],
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  const { stdout } = node(join(ROOT, 'node_modules/typescript/bin/tsc'));

  expect(stdout.match(/^\S.*/gm)).toEqual(
    Object.entries(wrong).map(([name, [, key]]) =>
      expect.stringMatching(`^${name}\\.ts.*'${key}' does not exist`),
    ),
  );
});
