import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import type { StreamConfig } from '@sunkeel/c37118';
import { messageOf, type PmuConfig } from '@sunkeel/contracts';
import { Log, ServiceContext } from '@sunkeel/platform';
import { configFileBytes, readConfigFile, writeConfigFile } from '@sunkeel/pmu-links';

/** The last configuration of each UDP device, which may not send it again after our restart. */
@Injectable()
export class StoredConfigsService {
  /** Resolves when every save so far has ended. */
  settled: Promise<void> = Promise.resolve();
  private readonly saved = new Map<string, Buffer>();

  constructor(
    private readonly context: ServiceContext,
    private readonly log: Log,
  ) {}

  async load(pmu: PmuConfig): Promise<StreamConfig | undefined> {
    if (pmu.transport === 'tcp') return undefined;
    try {
      return await readConfigFile(this.pathOf(pmu), pmu.idcode);
    } catch (error) {
      this.log.error('ignored a stored configuration', { pmu: pmu.id, cause: messageOf(error) });
      return undefined;
    }
  }

  save(pmu: PmuConfig, config: StreamConfig, kind: 'cfg2' | 'cfg3'): void {
    if (pmu.transport === 'tcp') return;
    const bytes = configFileBytes(config, kind);
    if (this.saved.get(pmu.id)?.equals(bytes)) return;
    this.saved.set(pmu.id, bytes);
    this.settled = this.settled
      .then(async () => {
        if (this.saved.get(pmu.id) === bytes) await writeConfigFile(this.pathOf(pmu), bytes);
      })
      .catch((error: unknown) => {
        this.saved.delete(pmu.id);
        this.log.warn('could not store a configuration', { pmu: pmu.id, cause: messageOf(error) });
      });
  }

  private pathOf({ id }: PmuConfig): string {
    return join(this.context.env.SUNKEEL_STATE_DIR, 'pmus', `${id}.cfg`);
  }
}
