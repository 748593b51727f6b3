import type { DerConfig, InverterConfig, InverterRole } from '@sunkeel/contracts';
import { NoControlError } from '@sunkeel/sunspec';
import { beyondDeadBand, deadBandKw } from '../dead-band.js';
import { type DeviceFacts, type Driver, type Measurement, readingOf } from '../driver.js';
import type { Reading } from '../equipment.js';
import type { Units } from './place.js';
import { type Profile, SUMS, type Term, type Write } from './profile-schema.js';
import { ProfileWriter } from './profile-writer.js';
import { readSums } from './read-sums.js';

/** Without a watchdog, a set-point is still written this often, in case the device has restarted. */
const LONGEST_REFRESH_SECONDS = 60;
/** A cycle may come this much early, and must not miss its refresh for that. */
const JITTER_MS = 50;

export const NO_WATCHDOG =
  'its profile has no watchdog, so a set-point would outlive a crash. ' +
  'Give "watchdogSeconds" as set on the device, or "allowNoWatchdog: true"';

/** Whatever device a profile describes. */
export class ProfileDriver implements Driver {
  readonly unable: string | null;
  readonly fingerprint = null;
  readonly watchdogSeconds: number;
  private readonly writer: ProfileWriter;
  private readonly refreshMs: number;
  /** The value in the device's registers. Null when it may have been lost. */
  private heldKw: number | null = null;
  private refreshedAtMs = -Infinity;
  /** When `take` or `keepAlive` was last written. */
  private inControlAtMs = -Infinity;
  /** From the last reading. */
  private addedWatts: number | null = null;
  private fullScaleWatts: number | null = null;

  constructor(
    private readonly config: InverterConfig & { role: InverterRole },
    private readonly profile: Profile,
    private readonly der: Pick<DerConfig, 'pvKw' | 'batteryKw'>,
    private readonly units: Units,
    private readonly steadyMs: () => number,
  ) {
    this.watchdogSeconds = watchdogOf(config, profile);
    const unguarded = this.watchdogSeconds === Infinity && !config.allowNoWatchdog;
    this.unable = unguarded && config.role !== 'pv' ? NO_WATCHDOG : null;
    const { refreshSeconds = LONGEST_REFRESH_SECONDS } = profile;
    this.refreshMs = 1000 * Math.min(refreshSeconds, this.watchdogSeconds / 2);
    this.writer = new ProfileWriter(profile, units);
  }

  async describe(): Promise<DeviceFacts> {
    const { name } = this.profile;
    const byModel = this.termsByModel().at(0);
    const unit = byModel && this.units.sunspec(byModel.unitId);
    await unit?.device();
    return {
      name,
      serial: unit?.facts?.serial || null,
      models: unit?.facts?.models ?? [],
      dcInputs: [],
      control: this.config.role === 'pv' ? null : `the profile ${this.config.profile}`,
      acKw: null,
      batteryKwh: null,
    };
  }

  async read(): Promise<Measurement> {
    const { role } = this.config;
    const wanted = SUMS.map((sum) =>
      role === 'hybrid' || (role === 'pv') === (sum === 'pvWatts') ? this.profile[sum] : undefined,
    );
    const [pvWatts, batteryWatts, percent, added, fullScale] = await this.sums(wanted);
    const pv = role === 'battery' ? undefined : kilowatts(pvWatts, 'pvWatts');
    if (role === 'pv') return { pv };
    this.addedWatts = this.profile.addToSetpointWatts ? added : 0;
    this.fullScaleWatts = this.profile.fullScaleWatts ? fullScale : 1000 * this.der.batteryKw;
    const inRange = percent !== null && percent >= 0 && percent <= 100;
    const soc = readingOf(
      inRange ? percent / 100 : null,
      `gives no state of charge: socPercent is ${percent ?? 'absent'}`,
    );
    const power = kilowatts(batteryWatts, 'batteryWatts');
    return { pv, battery: { power, soc, limits: null, local: false } };
  }

  async readBatteryKw(): Promise<Reading> {
    return kilowatts((await this.sums([this.profile.batteryWatts]))[0], 'batteryWatts');
  }

  async set(powerKw: number): Promise<number> {
    const { profile, writer, addedWatts, fullScaleWatts } = this;
    if (this.unable !== null) throw new NoControlError(this.unable);
    if (addedWatts === null || !fullScaleWatts) {
      throw new Error(`${fullScaleWatts ? 'addToSetpointWatts' : 'fullScaleWatts'} is unknown`);
    }
    const nowMs = this.steadyMs();
    const wantedKw = powerKw + addedWatts / 1000;
    const bandKw = deadBandKw(this.config.deadbandKw, profile.deadbandKw, this.der.pvKw);
    const valueKw = beyondDeadBand(wantedKw, this.heldKw, powerKw === 0 ? 0 : bandKw);
    if (nowMs - this.inControlAtMs >= 1000 * this.watchdogSeconds) {
      await writer.write(profile.take);
      [this.inControlAtMs, this.refreshedAtMs] = [nowMs, -Infinity];
    }
    const due = nowMs - this.refreshedAtMs >= this.refreshMs - JITTER_MS;
    if (due || valueKw !== this.heldKw) {
      const watts = 1000 * valueKw;
      const power = { watts, percent: (100 * watts) / fullScaleWatts };
      this.heldKw = null;
      await writer.write(this.writesFor(watts), power);
      // Only now, so that the watchdog is never fed over a value that was refused.
      if (due) await writer.write(profile.keepAlive, power);
      if (due) this.inControlAtMs = this.refreshedAtMs = nowMs;
      this.heldKw = valueKw;
    }
    return powerKw + (valueKw - wantedKw);
  }

  release(): Promise<void> {
    return this.letGo(false);
  }

  restore(): Promise<void> {
    return this.letGo(true);
  }

  forget(): void {
    this.inControlAtMs = -Infinity;
    for (const { unitId } of this.termsByModel()) this.units.sunspec(unitId).forget();
  }

  private letGo(exactly: boolean): Promise<void> {
    this.inControlAtMs = -Infinity;
    return this.writer.release(exactly);
  }

  private writesFor(watts: number): Write[] | undefined {
    const { set, charge, discharge, idle } = this.profile;
    return set ?? (Math.round(watts) === 0 ? idle : watts > 0 ? discharge : charge);
  }

  private termsByModel(): Term[] {
    return SUMS.flatMap((sum) => this.profile[sum] ?? []).filter(({ model }) => model);
  }

  private sums(sums: (Term[] | undefined)[]): Promise<(number | null)[]> {
    return readSums(sums, this.units, this.profile);
  }
}

/** Infinity where there is none. */
export function watchdogOf(config: InverterConfig, profile: Profile): number {
  const seconds = config.watchdogSeconds ?? profile.watchdogSeconds;
  return typeof seconds === 'number' ? seconds : Infinity;
}

function kilowatts(watts: number | null, sum: string): Reading {
  return readingOf(watts === null ? null : watts / 1000, `gives no power: ${sum} is absent`);
}
