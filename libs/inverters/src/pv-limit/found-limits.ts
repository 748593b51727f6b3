import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { messageOf } from '@sunkeel/contracts';
import { LIMIT_SETTINGS } from '@sunkeel/sunspec';

const leftoverSchema = z.object({
  percents: z.array(z.number()).describe('The limits that our timer or our shutdown leaves'),
  timerSeconds: z
    .number()
    .describe('A limit under a running timer of this length is ours. 0: none'),
  anyPercent: z.boolean().describe('Our last limit stays, and its value is not recorded'),
});
/** How a limit that this gateway left on an inverter is told from someone else's. */
export type Leftover = z.infer<typeof leftoverSchema>;

const foundLimitSchema = z.object({
  serial: z.string(),
  model: z.literal([704, 123]),
  found: z.partialRecord(z.enum(LIMIT_SETTINGS), z.number().min(0)),
  leftover: leftoverSchema,
});
export type FoundLimit = z.infer<typeof foundLimitSchema>;

/** An entry for each inverter that may hold a limit of ours, by its address and unit. */
export const foundLimitsSchema = z.record(z.string(), foundLimitSchema);
export type FoundLimits = z.infer<typeof foundLimitsSchema>;

/** Keeps what was found on the inverters through a restart. */
export interface LimitMemory {
  /** What the run before this one saved last. */
  readonly loaded: FoundLimits;
  /** Resolves once they would survive a power cut. Calls do not overlap. */
  save(limits: FoundLimits): Promise<void>;
}

/** The entries of one DER. They are saved when they change, and again after a failure. */
export class FoundLimitStore {
  /** Why the last save failed, or null. */
  problem: string | null = null;
  private readonly entries: FoundLimits;
  private saved: FoundLimits;
  private saving = Promise.resolve();

  /** `places` are those of the DER's inverters as now configured. */
  constructor(
    private readonly places: string[],
    private readonly memory?: LimitMemory,
  ) {
    this.saved = memory?.loaded ?? {};
    this.entries = { ...this.saved };
  }

  /** Whether `claim` could find an entry, as far as is known without the serial number. */
  mayHave(place: string): boolean {
    return Object.keys(this.entries).some((each) => each === place || !this.places.includes(each));
  }

  /** The entry of this inverter. One that has been given another address is known by its serial. */
  claim(place: string, serial: string): FoundLimit | undefined {
    const { entries } = this;
    const serials = place in entries ? [entries[place].serial, serial] : [];
    if (serials.includes('') || serials[0] === serial) return entries[place];
    const before = Object.keys(entries).find(
      (each) => serial !== '' && entries[each].serial === serial && !this.places.includes(each),
    );
    if (before === undefined) return undefined;
    entries[place] = entries[before];
    delete entries[before];
    return entries[place];
  }

  /** Null removes the entry. It does not reject. */
  put(place: string, entry: FoundLimit | null): Promise<void> {
    if (entry) this.entries[place] = entry;
    else delete this.entries[place];
    return this.save();
  }

  save(): Promise<void> {
    return (this.saving = this.saving.then(async () => {
      const entries = { ...this.entries };
      try {
        if (!isDeepStrictEqual(entries, this.saved)) await this.memory?.save(entries);
        [this.saved, this.problem] = [entries, null];
      } catch (error) {
        this.problem = `cannot save the limits found on the inverters: ${messageOf(error)}`;
      }
    }));
  }
}
