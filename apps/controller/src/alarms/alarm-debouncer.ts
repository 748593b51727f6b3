import type { AlarmKind } from '@sunkeel/contracts';
import type { Log } from '@sunkeel/platform';
import type { AlarmRepository } from '@sunkeel/record';

/** How long a device must be out of trouble before its alarm is cleared. */
const CLEAR_AFTER_MS = 2000;

export interface Trouble {
  kind: AlarmKind;
  text: string;
}

export interface DeviceStatus {
  feeder: string;
  subject: string;
  trouble: Trouble | null;
}

/** Raises an alarm for trouble that lasts, and clears it when the trouble has been gone a while. */
export class AlarmDebouncer {
  /** What each device's trouble is, if any, and since when in wall time. */
  private readonly current = new Map<string, { kind: AlarmKind | null; sinceMs: number }>();

  constructor(
    private readonly kinds: readonly AlarmKind[],
    private readonly raiseAfterMs: number,
    private readonly alarms: AlarmRepository,
    private readonly log: Log,
  ) {}

  /** The alarms of a device that is left out stay as they are. */
  async apply(devices: readonly DeviceStatus[]): Promise<void> {
    const active = await this.alarms.active(this.kinds);
    for (const { feeder, subject, trouble } of devices) {
      if (!this.hasLasted(subject, trouble)) continue;
      const own = active.filter((alarm) => alarm.subject === subject);
      for (const { id, kind } of own.filter((alarm) => alarm.kind !== trouble?.kind)) {
        await this.alarms.clear(id);
        this.log.info('alarm cleared', { alarm: kind, subject });
      }
      if (trouble && !own.some(({ kind }) => kind === trouble.kind)) {
        await this.alarms.raise({ feeder, subject, ...trouble });
        this.log.warn(trouble.text, { alarm: trouble.kind, subject });
      }
    }
  }

  private hasLasted(subject: string, trouble: Trouble | null): boolean {
    const kind = trouble?.kind ?? null;
    const last = this.current.get(subject);
    const now = last?.kind === kind ? last : { kind, sinceMs: performance.now() };
    this.current.set(subject, now);
    return performance.now() - now.sinceMs >= (trouble ? this.raiseAfterMs : CLEAR_AFTER_MS);
  }
}
