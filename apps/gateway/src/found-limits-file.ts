import { existsSync } from 'node:fs';
import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { type DerConfig, InputError } from '@sunkeel/contracts';
import { type FoundLimits, foundLimitsSchema, type LimitMemory } from '@sunkeel/inverters';
import { LocalStopFiles } from './local-stop.js';
import { replaceFile } from './replace-file.js';
import { invertersOf } from './restore.js';
import { causeOf } from './state-file.js';

const fileSchema = z.object({
  version: z.literal(1, 'must be 1; the file may be from a newer Sunkeel'),
  inverters: foundLimitsSchema,
});

/** The limits that the PV inverters had before the gateway wrote its own. */
export class FoundLimitsFile implements LimitMemory {
  private constructor(
    readonly path: string,
    readonly loaded: FoundLimits,
  ) {}

  /** Call it before `restore`, after which a DER that was renamed no longer knows its old id. */
  static async open(folder: string, der: DerConfig): Promise<FoundLimitsFile> {
    const pathOf = (id: string): string => join(folder, `gateway-${id}.limits`);
    const path = pathOf(der.id);
    // StateFile makes a folder that is missing, and says what is wrong with one that is unusable.
    if (!existsSync(`${folder}/.`)) return new FoundLimitsFile(path, {});
    try {
      const before = new LocalStopFiles(folder, der.id).predecessor(invertersOf(der));
      if (before && existsSync(pathOf(before.der))) await rename(pathOf(before.der), path);
      if (!existsSync(path)) return new FoundLimitsFile(path, {});
      const { inverters } = fileSchema.parse(JSON.parse(await readFile(path, 'utf8')));
      return new FoundLimitsFile(path, inverters);
    } catch (error) {
      throw new InputError(
        `Cannot read the limits found on the PV inverters in ${path}: ${causeOf(error)}. ` +
          'Restore it, or delete it to take the limits that they have now as their own.',
        { cause: error },
      );
    }
  }

  save(inverters: FoundLimits): Promise<void> {
    return replaceFile(this.path, { version: 1, inverters });
  }
}
