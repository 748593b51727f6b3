import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Writes the value as JSON. A power cut leaves the old file or the new one, never a part. */
export async function replaceFile(path: string, value: object): Promise<void> {
  const draft = `${path}.tmp`;
  const file = await open(draft, 'w');
  try {
    await file.writeFile(`${JSON.stringify(value, null, 2)}\n`);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
  if (process.platform === 'win32') return;
  const folder = await open(dirname(path), 'r');
  await folder.sync().finally(() => folder.close());
}
