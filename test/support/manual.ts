import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';

/** The text of each code block of a page that is in this language. */
export function codeBlocks(page: string, language = 'sh'): string[] {
  const blocks = new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g');
  return [...readFileSync(join(ROOT, page), 'utf8').matchAll(blocks)].map(([, text]) => text);
}
