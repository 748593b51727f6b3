import type { Log } from '@sunkeel/platform';
import { IgnoredWriteError, isLasting, NoControlError } from '@sunkeel/sunspec';
import type { Device } from '../device.js';
import { type EquippedDer, placeOf } from '../inverters-of.js';
import { FoundLimitStore, type LimitMemory } from './found-limits.js';
import { InverterLimit } from './inverter-limit.js';
import { filledRatings, type Sharer, sharesOf, sum } from './shares.js';

/** An inverter that stays this share of its rating above its limit for this long does not obey. */
const DISOBEYS = { share: 0.05, seconds: 90 };

interface Member {
  limit: InverterLimit;
  /** Its PV power as last measured. */
  pvKw: number | null;
  /** Why this cycle's reading got no answer. Asking again would only hold the cycle up. */
  outage: string | null;
  /** Whether the gateway has asked for a limit, now or after its death, since the last release. */
  asked: boolean;
  /** The limit for the whole PV, once this device has been left with its share of it. */
  leftKw: number | null;
  /** Counted by cycles, so that a stall of the gateway adds nothing. */
  overSeconds: number;
  fault: string | null;
}

/** The limit on a DER's whole PV, shared among its inverters. No method rejects. */
export class PvLimits {
  private readonly members: Member[];
  private readonly store: FoundLimitStore;
  private queue: Promise<unknown> = Promise.resolve();

  /** `batteryKw` gives the battery's set-point, which counts in the AC output of a hybrid. */
  constructor(
    devices: Device[],
    private readonly der: Pick<EquippedDer, 'pvKw' | 'cycleSeconds'>,
    private readonly batteryKw: () => number,
    steadyMs: () => number,
    log: Pick<Log, 'info'>,
    memory?: LimitMemory,
  ) {
    const places = devices.map(({ inverter }) => placeOf(inverter));
    this.store = new FoundLimitStore(places, memory);
    this.members = devices.map((device, n) => ({
      limit: new InverterLimit(device, this.store, steadyMs, (percent) =>
        log.info('the limit that others have set on a PV inverter', { at: places[n], percent }),
      ),
      pvKw: null,
      outage: null,
      asked: false,
      leftKw: null,
      overSeconds: 0,
      fault: null,
    }));
  }

  get ceilingKw(): number | null {
    if (this.members.every(({ limit }) => limit.foundKw === null)) return null;
    return sum(this.sharers(true).map(({ mostKw }) => mostKw));
  }

  /** Notes this cycle's reading of one device, or why there was none. */
  measured(device: Device, pvKw: number | null, outage: string | null): void {
    Object.assign(
      this.members.find(({ limit }) => limit.device === device)!,
      { pvKw, outage },
    );
  }

  limit(limitKw: number | null, safeKw: number | null): Promise<string | null> {
    return this.inTurn([limitKw, safeKw], async () => {
      const asked = limitKw !== null || safeKw !== null;
      for (const member of this.members) {
        Object.assign(member, { asked: asked || member.asked, leftKw: null });
      }
      const ready = await this.look(({ limit }) => asked || limit.touched || limit.stale, asked);
      const limits = limitKw === null ? null : sharesOf(limitKw, this.sharers(true));
      const safes = safeKw === null ? null : sharesOf(safeKw, this.sharers(false));
      await this.each(ready, async (member, n) => {
        await member.limit.hold(limits && limits[n] + this.ownBatteryKw(member), safes && safes[n]);
        member.fault = this.disobedience(member);
      });
    });
  }

  release(leaveKw: number | null): Promise<string | null> {
    return this.inTurn([leaveKw], async () => {
      const pending = ({ limit, asked, leftKw }: Member): boolean =>
        leaveKw === null
          ? limit.touched
          : leftKw !== leaveKw && (limit.touched || (asked && limit.limitable));
      const ready = (await this.look(pending, false)).filter(pending);
      const shares = leaveKw === null ? null : sharesOf(leaveKw, this.sharers(false));
      await this.each(ready, async (member, n) => {
        await (shares ? member.limit.leave(shares[n]) : member.limit.restore());
        member.leftKw = leaveKw;
      });
      if (leaveKw === null) for (const member of this.members) member.asked = false;
    });
  }

  /** A shutdown may come in the middle of a cycle, and its writes must be the last. */
  private inTurn(limitsKw: (number | null)[], work: () => Promise<void>): Promise<string | null> {
    if (limitsKw.some(Number.isNaN)) return Promise.resolve('PV: the limit is not a number');
    const result = this.queue.then(async () => {
      for (const member of this.members) member.fault = null;
      await work();
      await this.store.save();
      const faults = [...this.members.map(({ fault }) => fault), this.store.problem];
      return faults.flatMap((fault) => (fault ? `PV: ${fault}` : [])).join('; ') || null;
    });
    return (this.queue = result);
  }

  /** Reads the controls of the chosen inverters, and gives those that can be written to. */
  private async look(chosen: (member: Member) => boolean, asked: boolean): Promise<Member[]> {
    const members = this.members.filter(chosen);
    await this.each(members, async (member) => {
      const { limit, outage } = member;
      [member.fault, member.outage] = [outage, null];
      if (outage !== null) return;
      await limit.look();
      const { problem } = limit.facts!;
      if (problem !== null && (asked || limit.touched)) throw new NoControlError(problem);
    });
    return members.filter(({ limit, fault }) => fault === null && limit.limitable);
  }

  /** Works on all of them at once, and keeps one inverter's trouble from the others. */
  private async each(
    members: Member[],
    work: (member: Member, index: number) => Promise<void>,
  ): Promise<void> {
    await Promise.all(
      members.map((member) =>
        work(member, this.members.indexOf(member)).catch((error: unknown) => {
          member.fault = faultOf(member.limit, error);
        }),
      ),
    );
  }

  /**
   * With `now`, what each device gives and can give in this cycle. Without, what it could give at
   * any time. An inverter that has never been reached is taken to be one that can be limited.
   */
  private sharers(now: boolean): Sharer[] {
    const known = this.members.map(({ limit }) => limit.facts?.ratingKw ?? null);
    return filledRatings(known, this.der.pvKw).map((ratingKw, n) => {
      const member = this.members[n];
      const { facts, limitable, foundKw } = member.limit;
      // What a hybrid charges into its battery is PV beyond its AC output.
      const chargeKw = Math.max(0, -this.ownBatteryKw(member));
      return {
        ratingKw,
        mostKw: now ? (foundKw ?? ratingKw) + chargeKw : ratingKw,
        givesKw: now ? member.pvKw : null,
        fixedKw: facts && !limitable ? Math.max(0, (now ? member.pvKw : null) ?? ratingKw) : null,
      };
    });
  }

  private ownBatteryKw({ limit }: Member): number {
    return limit.device.inverter.config.role === 'hybrid' ? this.batteryKw() : 0;
  }

  /** Some inverters show a limit in their registers and ignore it, which only their power tells. */
  private disobedience(member: Member): string | null {
    const { heldKw, facts, place } = member.limit;
    const outputKw = (member.pvKw ?? -Infinity) + this.ownBatteryKw(member);
    const over = heldKw !== null && outputKw > heldKw + DISOBEYS.share * facts!.ratingKw!;
    member.overSeconds = over ? member.overSeconds + (this.der.cycleSeconds ?? 1) : 0;
    return member.overSeconds >= DISOBEYS.seconds ? `${place} does not follow its limit` : null;
  }
}

function faultOf({ place, device }: InverterLimit, error: unknown): string {
  if (error instanceof NoControlError) return `${place} cannot be limited: ${error.message}`;
  if (error instanceof IgnoredWriteError || isLasting(error)) {
    return `${place} refuses its limit: ${(error as Error).message}`;
  }
  const cause = device.failed(error);
  return cause.includes(place) ? cause : `${place} ${cause}`;
}
