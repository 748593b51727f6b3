import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Routines, ServiceContext } from '@sunkeel/platform';
import { type DueBlock, dueBlocks, packBlock } from '@sunkeel/record';

const LOOK_MS = 10_000;
/** Every zone's block falls due at the same moment. The pause keeps them out of the events' way. */
const PAUSE_MS = 20;

/** Packs old samples, and drops those past the site's retention. */
@Injectable()
export class SampleKeeper implements OnApplicationBootstrap {
  private due: DueBlock[] = [];

  constructor(
    private readonly context: ServiceContext,
    private readonly source: DataSource,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    const routine = this.routines.start('packing samples', LOOK_MS, async () => {
      if (await this.packNext()) routine.wake();
    });
  }

  private async packNext(): Promise<boolean> {
    if (this.due.length === 0) this.due = await dueBlocks(this.source);
    const block = this.due.pop();
    if (!block) return false;
    const { sampleDays } = this.context.site.retention;
    await this.source.transaction((transaction) => packBlock(transaction, block, sampleDays));
    await sleep(PAUSE_MS);
    return true;
  }
}
