import {
  type DerConfig,
  roleHasBattery,
  type InverterConfig,
  type InverterRole,
} from '@sunkeel/contracts';
import {
  NoControlError,
  type Ratings,
  readDcInputs,
  readExportKw,
  readFullScaleKw,
  readLocalControl,
  readNameplate,
  readRatings,
  readSoc,
  type SunSpecDevice,
} from '@sunkeel/sunspec';
import { beyondDeadBand, deadBandKw } from '../dead-band.js';
import {
  type DeviceFacts,
  type Driver,
  type Measurement,
  type PvControls,
  readingOf,
  SilenceError,
} from '../driver.js';
import { type Reading, REVERSION_SECONDS } from '../equipment.js';
import { addressOf } from '../modbus/connection.js';
import { dcRolesOf } from './dc-roles.js';
import { SunSpecControl } from './sunspec-control.js';
import { findPvControls } from './sunspec-limits.js';
import { SunSpecPowers } from './sunspec-powers.js';
import type { SunSpecUnit, UnitFacts } from './sunspec-unit.js';

/** How often ratings are read again, and a device that lacks something is discovered again. */
const SURVEY_MS = 30_000;
/** The charge and the local switch get this share of a slow link's time, but grow no older than this. */
const STATUS = { share: 0.05, oldestMs: 3000 };
const WINDOW_DEAD_BAND_KW = 0.05;
/** A device's timer may run out this much late. */
const TIMER_SLACK_MS = 2000;
const LEFT_ALONE = 'is left alone, so that a set-point which is not renewed runs out';

interface Survey {
  device: SunSpecDevice;
  control: SunSpecControl;
  ratings: Ratings;
  facts: UnitFacts;
  atMs: number;
}

/** A PV inverter, a meter, a battery or a hybrid, by whichever SunSpec models it turns out to have. */
export class SunSpecDriver implements Driver {
  unable: string | null = null;
  readonly watchdogSeconds: number;
  private readonly powers: SunSpecPowers;
  private survey: Survey | null = null;
  private limits: { found: PvControls; facts: UnitFacts; atMs: number } | null = null;
  private status = { soc: null as number | null, local: false, dueMs: -Infinity };
  private ownPvKw = 0;
  private heldKw: number | null = null;
  /** When to see whether a set-point outlives its timer. Infinity when that has been seen to. */
  private lapseCheckMs = Infinity;
  private silentUntilMs = -Infinity;
  private meterSeenAtMs: number | null = null;

  constructor(
    private readonly config: InverterConfig & { role: InverterRole },
    private readonly der: Pick<DerConfig, 'pvKw'>,
    private readonly unit: SunSpecUnit,
    private readonly steadyMs: () => number,
  ) {
    this.watchdogSeconds = config.watchdogSeconds ?? REVERSION_SECONDS;
    this.powers = new SunSpecPowers(config, der, steadyMs);
  }

  /** Without a serial number, only units at one address can be told to be the same device. */
  get fingerprint(): string | null {
    const { facts } = this.unit;
    return facts && JSON.stringify([facts, facts.serial || addressOf(this.config)]);
  }

  async describe(): Promise<DeviceFacts> {
    const device = await this.unit.device();
    const facts = this.unit.facts!;
    const model = roleHasBattery(this.config.role) ? (await this.surveyed()).control.model : null;
    const inputs = await readDcInputs(device);
    const roles = dcRolesOf(inputs, facts, this.config.modules);
    return {
      name: `${facts.manufacturer} ${facts.model}`.trim() || 'A SunSpec device',
      serial: facts.serial || null,
      models: facts.models,
      dcInputs: inputs.map((input, k) => ({ ...input, role: roles[k] })),
      control: model && `SunSpec model ${model}`,
      ...(await readNameplate(device)),
    };
  }

  async read(): Promise<Measurement> {
    const { config, powers } = this;
    if (config.role === 'meter') return { meter: await this.readMeter() };
    if (config.role === 'pv') return { pv: await powers.pv(await this.unit.device()) };
    await this.letTimerRunOut();
    const { device, ratings: limits } = await this.surveyed();
    const { pv, battery: power } =
      config.role === 'hybrid'
        ? await powers.hybrid(device)
        : { pv: undefined, battery: await powers.battery(device) };
    this.ownPvKw = pv?.value ?? 0;
    const { soc, local } = await this.readStatus(device);
    const charge = readingOf(soc, 'gives no state of charge in model 713, 802 or 124');
    return { pv, battery: { power, soc: charge, limits, local } };
  }

  async readBatteryKw(): Promise<Reading> {
    return this.powers.battery((await this.surveyed()).device);
  }

  async set(powerKw: number): Promise<number> {
    const { control } = await this.surveyed();
    if (this.unable !== null) throw new NoControlError(this.unable);
    const usualKw = control.model === 124 ? WINDOW_DEAD_BAND_KW : 0;
    const bandKw = deadBandKw(this.config.deadbandKw, usualKw, this.der.pvKw);
    const valueKw = beyondDeadBand(powerKw, this.heldKw, bandKw);
    this.heldKw = null;
    try {
      await control.keep(valueKw, this.ownPvKw, this.steadyMs());
    } catch (error) {
      if (error instanceof NoControlError) this.unable = error.message;
      throw error;
    }
    this.expectLapse();
    return (this.heldKw = valueKw);
  }

  async release(): Promise<void> {
    this.heldKw = null;
    const { control } = await this.surveyed();
    if (control.model !== null) await control.release();
  }

  async restore(): Promise<void> {
    this.heldKw = null;
    await (await this.surveyed()).control.restore();
  }

  async pvControls(): Promise<PvControls> {
    const { unit, limits: before } = this;
    const atMs = this.steadyMs();
    if (atMs < this.silentUntilMs) throw new SilenceError(LEFT_ALONE);
    const due = before !== null && atMs - before.atMs >= SURVEY_MS;
    if (due && before.found.problem !== null) unit.forget();
    const device = await unit.device();
    const facts = unit.facts!;
    if (before?.facts !== facts) {
      this.limits = { found: await findPvControls(device, facts), facts, atMs };
    } else if (due && before.found.controls.length > 0) {
      const ratingKw = (await readFullScaleKw(device)) ?? before.found.ratingKw;
      this.limits = { found: { ...before.found, ratingKw }, facts, atMs };
    }
    return this.limits!.found;
  }

  cannotWrite(): void {
    if (this.lapseCheckMs < Infinity) this.lapseCheckMs = -Infinity;
  }

  forget(): void {
    this.unit.forget();
  }

  /** A meter behind an inverter may join the chain of models later, so it is looked for again. */
  private async readMeter(): Promise<Reading> {
    const exportKw = await readExportKw(await this.unit.device());
    const nowMs = this.steadyMs();
    const missing = exportKw === null && nowMs - (this.meterSeenAtMs ??= nowMs) >= SURVEY_MS;
    if (missing) this.unit.forget();
    if (missing || exportKw !== null) this.meterSeenAtMs = nowMs;
    return readingOf(exportKw, 'gives no power in model 201 to 204 or 211 to 214');
  }

  /** On Fronius any request restarts the timer, so a gateway that only reads must fall silent. */
  private async letTimerRunOut(): Promise<void> {
    const nowMs = this.steadyMs();
    if (nowMs >= this.silentUntilMs) {
      const { control } = await this.surveyed();
      if (nowMs < this.lapseCheckMs) return;
      this.lapseCheckMs = Infinity;
      if (!(await control.keptAliveByReads())) return;
      this.silentUntilMs = this.steadyMs() + 1000 * this.watchdogSeconds + TIMER_SLACK_MS;
    }
    throw new SilenceError(LEFT_ALONE);
  }

  private expectLapse(): void {
    this.lapseCheckMs = this.steadyMs() + 1000 * this.watchdogSeconds;
  }

  private async readStatus(device: SunSpecDevice): Promise<{ soc: number | null; local: boolean }> {
    const startMs = this.steadyMs();
    if (startMs < this.status.dueMs) return this.status;
    const soc = await readSoc(device);
    const local = !this.config.ignoreLocalControl && (await readLocalControl(device));
    const waitMs = Math.min(STATUS.oldestMs, (this.steadyMs() - startMs) / STATUS.share);
    this.status = { soc, local, dueMs: startMs + waitMs };
    return this.status;
  }

  private async surveyed(): Promise<Survey> {
    const { unit, config, survey: before } = this;
    const atMs = this.steadyMs();
    const due = !before || atMs - before.atMs >= SURVEY_MS;
    // The controls often appear only once an installer has switched remote control on.
    if (due && this.unable !== null) unit.forget();
    const device = await unit.device();
    const facts = unit.facts!;
    if (!due && before.facts === facts) return before;
    const ratings = await readRatings(device);
    const control = before?.control ?? new SunSpecControl(device, config, this.watchdogSeconds);
    control.fullScaleKw = ratings.fullScaleKw;
    if (before?.facts !== facts) {
      const noControl = await control.choose();
      await this.powers.survey(device, facts, config.role === 'hybrid' || control.model === 124);
      this.unable = this.powers.problem ?? noControl;
      this.expectLapse();
    }
    return (this.survey = { device, control, ratings, facts, atMs });
  }
}
