import { Injectable } from '@nestjs/common';
import { isoTime, messageOf, type PhasorBlock, TERMINAL_CHANNELS } from '@sunkeel/contracts';
import { Bus, Log, Metrics, type Routine, Routines, ServiceContext } from '@sunkeel/platform';
import { PhasorBlockRepository, bytesOf } from '@sunkeel/record';

const MAX_UNSTORED_BYTES = 32 * 1024 * 1024;
/** What a block takes in memory besides its values. */
const OVERHEAD_BYTES = 300;
const BATCH = 500;
/** Blocks are gathered for this long, so that they take few commits. */
const WRITE_MS = 200;
const PRUNE_MS = 10_000;
const HOUR_SECONDS = 3600;

/** Stores phasor blocks in order, then publishes them, and deletes those that have grown old. */
@Injectable()
export class BlockWriterService {
  private readonly queue: PhasorBlock[] = [];
  private readonly routine: Routine | undefined;
  private queuedBytes = 0;
  private readonly stored;
  private readonly dropped;

  constructor(
    { site, clock }: ServiceContext,
    private readonly store: PhasorBlockRepository,
    private readonly bus: Bus,
    private readonly log: Log,
    metrics: Metrics,
    routines: Routines,
  ) {
    this.stored = metrics.counter('blocks_stored_total', 'Phasor blocks stored');
    this.dropped = metrics.counter('blocks_dropped_total', 'Phasor blocks that were never stored');
    const { watches, blockHours } = site.analytics;
    if (watches.length === 0) return;
    this.routine = routines.start('storing blocks', WRITE_MS, () => this.writeQueued());
    routines.start('pruning blocks', PRUNE_MS, async () =>
      store.prune((await store.presentSeconds(clock.now() / 1000)) - blockHours * HOUR_SECONDS),
    );
  }

  add(block: PhasorBlock): void {
    if (this.queuedBytes > MAX_UNSTORED_BYTES) return this.drop(1, 'the buffer is full');
    this.queue.push(block);
    this.queuedBytes += sizeOf(block);
  }

  async drain(): Promise<void> {
    await this.routine?.stop();
    await this.writeQueued().catch((error: unknown) =>
      this.drop(this.queue.length, messageOf(error)),
    );
  }

  private async writeQueued(): Promise<void> {
    for (let left = this.queue.length; left > 0; left -= BATCH) {
      const batch = this.queue.slice(0, BATCH);
      await this.store.append(batch);
      this.queue.splice(0, batch.length);
      this.stored.inc(batch.length);
      for (const block of batch) {
        this.queuedBytes -= sizeOf(block);
        this.publish(block);
      }
    }
  }

  private publish({ terminal, second, frames, values }: PhasorBlock): void {
    // A block's PHASE_CHANNELS are stored and not published.
    const channels = TERMINAL_CHANNELS.slice(0, frames && values.length / frames);
    const message = {
      terminal,
      start: isoTime(second * 1000),
      frames,
      channels: channels.map(({ name }) => name),
      values: bytesOf(values.subarray(0, channels.length * frames)).toString('base64'),
    };
    this.bus.publish('phasors', { terminal }, message);
  }

  private drop(count: number, cause: string): void {
    this.dropped.inc(count);
    this.log.warn('dropped phasor blocks that Postgres did not take', { count, cause });
  }
}

function sizeOf({ values }: PhasorBlock): number {
  return values.byteLength + OVERHEAD_BYTES;
}
