/**
 * How `sunkeel stop` and a running gateway talk, with no network: through two files in the state
 * folder. It imports next to nothing, so that the command starts at once.
 */
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalStop } from '@sunkeel/contracts';

/** What a gateway last made of its stops. It rewrites this when any of it changes. */
export interface StopStatus {
  /** The `time` of the local stop that it holds. */
  local: string | null;
  centre: boolean;
  /** Why a stopped battery is not known to be at rest; null when it is. */
  problem: string | null;
  /** Where its inverters are, by which a renamed DER is recognised. */
  inverters: string;
}

export class LocalStopFiles {
  readonly stopPath: string;
  private readonly statusPath: string;

  constructor(
    private readonly folder: string,
    readonly der: string,
  ) {
    this.stopPath = join(folder, `gateway-${der}.stop`);
    this.statusPath = join(folder, `gateway-${der}.status`);
  }

  /** Those of every gateway that has run with this folder. */
  static allIn(folder: string): LocalStopFiles[] {
    const ders = readdirSync(folder).flatMap(
      (name) => /^gateway-(.+)\.(?:status|stop|json)$/.exec(name)?.[1] ?? [],
    );
    return [...new Set(ders)].map((der) => new LocalStopFiles(folder, der));
  }

  /** The file's presence is the stop, so one that is empty or unreadable holds too. */
  readStop(): LocalStop | null {
    const file = statSync(this.stopPath, { throwIfNoEntry: false });
    if (!file) return null;
    const { actor = 'unknown', reason = '' } = readJson<LocalStop>(this.stopPath) ?? {};
    const text = (value: unknown, length: number): string =>
      String(value).replaceAll('\0', '').slice(0, length);
    return { time: file.mtime.toISOString(), actor: text(actor, 100), reason: text(reason, 500) };
  }

  writeStop(by: Omit<LocalStop, 'time'>): void {
    writeFileSync(this.stopPath, `${JSON.stringify(by)}\n`, { flush: true });
  }

  removeStop(): void {
    rmSync(this.stopPath, { force: true });
  }

  readStatus(): StopStatus | null {
    return readJson(this.statusPath);
  }

  writeStatus(status: StopStatus): void {
    writeFileSync(`${this.statusPath}.tmp`, `${JSON.stringify(status)}\n`);
    renameSync(`${this.statusPath}.tmp`, this.statusPath);
  }

  /** The files of the same inverters under another id, when this id is new to the folder. */
  predecessor(inverters: string): LocalStopFiles | undefined {
    if (this.readStatus()) return undefined;
    return LocalStopFiles.allIn(this.folder).find(
      (other) => other.readStatus()?.inverters === inverters,
    );
  }

  takeOver(predecessor: LocalStopFiles): void {
    if (predecessor.readStop()) renameSync(predecessor.stopPath, this.stopPath);
    renameSync(predecessor.statusPath, this.statusPath);
  }
}

function readJson<Value>(path: string): Value | null {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Value;
  } catch {
    return null;
  }
}
