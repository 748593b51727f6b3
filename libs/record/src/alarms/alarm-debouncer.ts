import type { AlarmKind } from '@sunkeel/contracts';
import type { Log } from '@sunkeel/platform';
import type { AlarmRow } from './alarm.entity.js';
import type { AlarmRepository } from './alarm.repository.js';

/** How long a trouble must be gone before its alarm is cleared. */
const CLEAR_AFTER_MS = 2000;

export interface Trouble {
  kind: AlarmKind;
  text: string;
}

export interface DeviceStatus {
  feeder: string;
  subject: string;
  troubles: Trouble[];
}

/** Raises an alarm for trouble that lasts, and clears it when the trouble has been gone a while. */
export class AlarmDebouncer {
  /** Since when, in wall time, each trouble has differed from what the alarms say. */
  private readonly differsSinceMs = new Map<string, Map<AlarmKind, number>>();

  constructor(
    private readonly kinds: readonly AlarmKind[],
    private readonly raiseAfterMs: number,
    private readonly alarms: AlarmRepository,
    private readonly log: Log,
  ) {}

  /** The alarms of a device that is left out stay as they are. */
  async apply(devices: readonly DeviceStatus[]): Promise<void> {
    const active = new Map<string, AlarmRow[]>();
    for (const alarm of await this.alarms.active(this.kinds))
      active.set(keyOf(alarm), [...(active.get(keyOf(alarm)) ?? []), alarm]);
    for (const device of devices) {
      const { feeder, subject, troubles } = device;
      const key = keyOf(device);
      const own = active.get(key) ?? [];
      if (own.length === 0 && troubles.length === 0) {
        this.differsSinceMs.delete(key);
        continue;
      }
      const gone = own.filter(({ kind }) => !troubles.some((trouble) => trouble.kind === kind));
      const fresh = troubles.filter(({ kind }) => !own.some((alarm) => alarm.kind === kind));
      const lastedMs = this.track(key, [...gone, ...fresh]);
      for (const { id, kind } of gone) {
        if (lastedMs(kind) < CLEAR_AFTER_MS) continue;
        await this.alarms.clear(id);
        this.log.info('alarm cleared', { alarm: kind, subject });
      }
      for (const { kind, text } of fresh) {
        if (lastedMs(kind) < this.raiseAfterMs) continue;
        await this.alarms.raise({ feeder, subject, kind, text });
        this.log.warn(text, { alarm: kind, subject });
      }
    }
  }

  private track(device: string, differing: { kind: AlarmKind }[]): (kind: AlarmKind) => number {
    const nowMs = performance.now();
    const before = this.differsSinceMs.get(device);
    const since = new Map(differing.map(({ kind }) => [kind, before?.get(kind) ?? nowMs]));
    this.differsSinceMs.set(device, since);
    return (kind) => nowMs - since.get(kind)!;
  }
}

function keyOf({ feeder, subject }: Pick<DeviceStatus, 'feeder' | 'subject'>): string {
  return `${feeder} ${subject}`;
}
