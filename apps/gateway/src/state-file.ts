import { access, constants, mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import {
  commandMessageSchema,
  type DerPlace,
  describeProblem,
  InputError,
  instantSchema,
  messageOf,
  standingModeSchema,
} from '@sunkeel/contracts';
import type { HeldCommand } from './agent/lease.js';
import { replaceFile } from './replace-file.js';

const stateSchema = z.object({
  version: z.literal(1, 'must be 1; the file may be from a newer Sunkeel'),
  mode: standingModeSchema.describe("The feeder's configured mode when the command was taken"),
  command: commandMessageSchema,
  stoppedAt: instantSchema.nullable(),
});

/** The last command, and so a latched stop, kept apart from the configuration. */
export class StateFile {
  readonly path: string;
  /** Why the last save failed, or null. */
  problem: string | null = null;
  private wanted: HeldCommand | null = null;
  private saved: HeldCommand | null = null;
  private saving: Promise<void> | undefined;

  constructor(
    folder: string,
    private readonly place: DerPlace,
  ) {
    this.path = join(folder, `gateway-${place.zone.der.id}.json`);
  }

  /** A file that cannot be read may hold a stop, so the gateway must not start without it. */
  async load(): Promise<HeldCommand | null> {
    await this.prepareFolder();
    let state: z.infer<typeof stateSchema>;
    try {
      state = stateSchema.parse(JSON.parse((await readFile(this.path, 'utf8')).trim()));
      if (state.command.der !== this.place.zone.der.id) {
        throw new Error(`it belongs to the DER "${state.command.der}"`);
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
      throw new InputError(
        `Cannot read the gateway's state in ${this.path}: ${causeOf(error)}. ` +
          'It may hold a stop. Restore it, or delete it to start without one.',
        { cause: error },
      );
    }
    const { mode, command, stoppedAt } = state;
    if (command.action === 'stop') return { command, stoppedAt: stoppedAt ?? command.issuedAt };
    // Whoever has since changed the configuration to shadow expects the gateway to write nothing.
    const silenced = mode !== 'shadow' && this.place.feeder.mode === 'shadow';
    return silenced ? null : { command, stoppedAt: null };
  }

  /** Resolves when this state or a later one is on disk, or `problem` says why it is not. */
  save(held: HeldCommand | null): Promise<void> {
    this.wanted = held;
    if (held !== this.saved) this.saving ??= this.drain();
    return this.saving ?? Promise.resolve();
  }

  private async drain(): Promise<void> {
    try {
      do {
        const held = this.wanted;
        await replaceFile(this.path, { version: 1, mode: this.place.feeder.mode, ...held });
        this.saved = held;
      } while (this.wanted !== this.saved);
      this.problem = null;
    } catch (error) {
      this.problem = `cannot save the gateway's state: ${messageOf(error)}`;
    }
    this.saving = undefined;
  }

  private async prepareFolder(): Promise<void> {
    const folder = dirname(this.path);
    try {
      await mkdir(folder, { recursive: true });
      await access(folder, constants.W_OK);
    } catch (error) {
      throw new InputError(
        `SUNKEEL_STATE_DIR must be a folder that the gateway can write: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }
}

/** Why a file of JSON could not be read. */
export function causeOf(error: unknown): string {
  if (error instanceof z.ZodError) return describeProblem(error.issues[0]);
  return error instanceof SyntaxError ? 'it is not JSON' : messageOf(error);
}
