import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../cli.js';
import { checkOut } from './compose-file.js';

/** Each instruction of the Dockerfile, as its words. */
export function dockerfileSteps(): string[][] {
  return readFileSync(join(ROOT, 'infra/Dockerfile'), 'utf8')
    .replaceAll('\\\n', '')
    .split('\n')
    .map((step) => step.trim().split(/ +/));
}

/**
 * The image's /app, as the last stage's COPY and chmod steps leave it after a checkout under
 * umask 027. This checkout's build and packages stand in for those that npm would make.
 */
export function layOutImage(app: string) {
  const steps = dockerfileSteps();
  const context = readFileSync(join(ROOT, '.dockerignore'), 'utf8').split('\n');
  mkdirSync(app);
  chmodSync(app, 0o755);
  symlinkSync(realpathSync(join(ROOT, 'node_modules')), join(app, 'node_modules'));
  for (const [keyword, ...words] of steps.slice(steps.findLastIndex(([word]) => word === 'FROM'))) {
    if (keyword === 'RUN' && words[0] === 'chmod')
      execFileSync('sh', ['-c', words.join(' ').split(' && ')[0]], { cwd: app });
    if (keyword !== 'COPY') continue;
    const target = words.pop()!;
    const built = words[0].startsWith('--from=');
    for (const path of built ? [words[1].replace('/app/', '')] : words) {
      if (!built && !context.includes(`!${path}`)) throw new Error(`.dockerignore hides ${path}`);
      const copy = join(app, target.endsWith('/') ? path : target);
      mkdirSync(dirname(copy), { recursive: true });
      checkOut(path, copy);
    }
  }
}
