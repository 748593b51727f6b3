import { mkdir, open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { encodeConfig, encodeConfig3, StreamDecoder, type StreamConfig } from '@sunkeel/c37118';
import { InputError } from '@sunkeel/contracts';

/** Above the largest configuration. The rest of a longer capture is not read. */
const MAX_READ_BYTES = 5 * 1024 * 1024;

/** A stored configuration is the C37.118 frames that state it, so any raw capture serves as one. */
export function configFileBytes(config: StreamConfig, kind: 'cfg2' | 'cfg3'): Buffer {
  const time = { soc: 0, fracsec: 0 };
  return Buffer.concat(
    kind === 'cfg3' ? encodeConfig3(config, time) : [encodeConfig(config, time)],
  );
}

export async function writeConfigFile(path: string, bytes: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(`${path}.new`, bytes);
  await rename(`${path}.new`, path);
}

/** Undefined when there is no such file. */
export async function readConfigFile(
  path: string,
  idcode: number,
): Promise<StreamConfig | undefined> {
  const file = await open(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (!file) return undefined;
  const decoder = new StreamDecoder({});
  for await (const chunk of file.createReadStream({ end: MAX_READ_BYTES })) decoder.push(chunk);
  decoder.flush();
  const config = decoder.configOf(idcode);
  if (!config) throw new InputError(`${path} holds no CFG-2 or CFG-3 for the IDCODE ${idcode}`);
  return config;
}
