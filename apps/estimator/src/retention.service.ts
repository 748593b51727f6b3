import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Routines } from '@sunkeel/platform';
import { type DueBlock, SampleRepository } from '@sunkeel/record';

const CHECK_MS = 10_000;
/** Every zone's block falls due at the same moment. The pause leaves Postgres time for other work. */
const PAUSE_MS = 20;

/** Packs old samples, and drops those past the site's retention. */
@Injectable()
export class RetentionService implements OnApplicationBootstrap {
  private due: DueBlock[] = [];

  constructor(
    private readonly samples: SampleRepository,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    const routine = this.routines.start('packing samples', CHECK_MS, async () => {
      if (await this.packNext()) routine.wake();
    });
  }

  private async packNext(): Promise<boolean> {
    if (this.due.length === 0) this.due = await this.samples.dueBlocks();
    const block = this.due.pop();
    if (!block) return false;
    await this.samples.pack(block);
    await sleep(PAUSE_MS);
    return true;
  }
}
