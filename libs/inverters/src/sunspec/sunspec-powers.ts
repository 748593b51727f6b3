import type { DerConfig, InverterConfig, InverterRole } from '@sunkeel/contracts';
import {
  BATTERY_BASE,
  DC_MEASUREMENT,
  type DcInput,
  type DcRole,
  givesPowerWhenAwake,
  type Identity,
  readDcInputs,
  readDirection,
  readMeterKw,
  readPoint,
  readPowerKw,
  type SunSpecDevice,
} from '@sunkeel/sunspec';
import { readingOf } from '../driver.js';
import type { Reading } from '../equipment.js';
import { ConversionLoss } from './conversion-loss.js';
import { dcRolesOf, isBatteryRole, sumOf } from './dc-roles.js';

/** Of the PV rating. An inverter that last gave less than this, and now gives nothing, is asleep. */
const DUSK = 0.05;
/** So is one whose last power is older than this, as after an outage that lasted through dusk. */
const FORGOTTEN_MS = 300_000;
/** Of the PV power: the conversion loss, which AC less PV counts as the battery's. */
const UNKNOWN_LOSS = 0.05;
const AC_MODELS = 'model 701, 101 to 103 or 111 to 113';

type Source = NonNullable<InverterConfig['powerFrom']> | 'ac less pv';

/** The PV and battery power of one SunSpec unit, from whichever of its models have them. */
export class SunSpecPowers {
  /** Why a hybrid's PV cannot be told from its battery. */
  problem: string | null = null;
  roles: (DcRole | null)[] = [];
  private source: Source = 'ac';
  private lastPv = { powerKw: 0, atMs: -Infinity };
  private readonly loss = new ConversionLoss();

  constructor(
    private readonly config: InverterConfig & { role: InverterRole },
    private readonly der: Pick<DerConfig, 'pvKw'>,
    private readonly steadyMs: () => number,
  ) {}

  /** Finds where the powers are. With `maybeHybrid`, the AC power may include some PV. */
  async survey(device: SunSpecDevice, identity: Identity, maybeHybrid: boolean): Promise<void> {
    const { role, modules, powerFrom } = this.config;
    const inputs = maybeHybrid || powerFrom === 160 ? await readDcInputs(device) : [];
    const roles = (this.roles = dcRolesOf(inputs, identity, modules));
    if (powerFrom !== undefined) this.source = powerFrom;
    else if (roles.some(isBatteryRole)) this.source = 160;
    else if (role !== 'hybrid' && (await givesPowerWhenAwake(device))) this.source = 'ac';
    else if ((await read802(device)) !== null) this.source = 802;
    else this.source = 'ac';
    if (role === 'hybrid' && this.source === 'ac') this.source = 'ac less pv';

    const missing = Object.values(modules ?? {})
      .flat()
      .find((number) => number > inputs.length);
    // Where the battery is found elsewhere, the modules that remain can only be PV.
    const clear =
      this.source !== 'ac less pv' || modules?.pv !== undefined || !roles.includes(null);
    if (role === 'hybrid' && inputs.length === 0) {
      this.problem = 'is named as both PV and battery, and has no model 160 to tell them apart';
    } else if (inputs.length > 0 && missing !== undefined) {
      this.problem = `model 160 has no module ${missing}, only ${inputs.length}`;
    } else if (role === 'hybrid' && !clear) {
      const names = inputs.map(({ name }) => JSON.stringify(name)).join(', ');
      this.problem = `the names in model 160 (${names}) do not tell PV from battery: set "modules"`;
    } else {
      this.problem = null;
    }
  }

  /** For a unit that is only PV, or a meter. */
  async pv(device: SunSpecDevice): Promise<Reading> {
    const powerKw = (await readPowerKw(device)) ?? (await readMeterKw(device));
    const maySleep = powerKw === null && (await givesPowerWhenAwake(device));
    return this.orAsleep(powerKw, maySleep, AC_MODELS);
  }

  async hybrid(device: SunSpecDevice): Promise<{ pv: Reading; battery: Reading }> {
    if (this.problem !== null) {
      return { pv: { value: null, fault: this.problem }, battery: { value: null, fault: null } };
    }
    const inputs = await readDcInputs(device);
    const battery = await this.battery(device, inputs);
    let pvKw = sumOf(this.pvInputs(inputs));
    if (battery.value !== null && this.source !== 'ac less pv') {
      const batteryKw = (this.config.powerSign ?? 1) * battery.value;
      const readAcKw = (): Promise<number | null> => readPowerKw(device);
      if (pvKw !== null) {
        pvKw = await this.loss.acPvKw(pvKw, batteryKw, this.steadyMs(), readAcKw);
      } else {
        const acKw = await readAcKw();
        pvKw = acKw === null ? null : Math.max(0, acKw - batteryKw);
      }
    }
    return { pv: this.orAsleep(pvKw, true, 'model 160'), battery };
  }

  async battery(device: SunSpecDevice, read?: DcInput[]): Promise<Reading> {
    const { source } = this;
    if (source === 'ac') return readingOf(await readPowerKw(device), noPower(AC_MODELS));
    if (source === 802) return readingOf(await read802(device), noPower('model 802'));
    if (source === 714) {
      const watts = await readPoint(device, DC_MEASUREMENT, DC_MEASUREMENT.points.DCW);
      return readingOf(watts === null ? null : watts / 1000, noPower('model 714'));
    }
    const inputs = read ?? (await readDcInputs(device));
    if (source === 160) return readingOf(await this.of160(device, inputs), noPower('model 160'));
    const [acKw, pvKw] = [await readPowerKw(device), sumOf(this.pvInputs(inputs)) ?? 0];
    const reading = readingOf(acKw === null ? null : acKw - pvKw, noPower(AC_MODELS));
    return { ...reading, uncertainty: UNKNOWN_LOSS * pvKw };
  }

  private async of160(device: SunSpecDevice, inputs: DcInput[]): Promise<number | null> {
    if (!this.roles.some(isBatteryRole)) return null;
    const [charge, discharge, either] = (['charge', 'discharge', 'battery'] as const).map((role) =>
      sumOf(inputs.filter((_, k) => this.roles[k] === role)),
    );
    if (charge !== null || discharge !== null) return (discharge ?? 0) - (charge ?? 0);
    // A module gives only the size of a power. A battery at rest may give none.
    const direction = await readDirection(device);
    if (direction === 0) return 0;
    return direction === null || either === null ? null : direction * either;
  }

  private pvInputs(inputs: DcInput[]): DcInput[] {
    const unnamed = this.config.modules?.pv ? null : 'pv';
    return inputs.filter((_, k) => (this.roles[k] ?? unnamed) === 'pv');
  }

  private orAsleep(powerKw: number | null, maySleep: boolean, models: string): Reading {
    const atMs = this.steadyMs();
    if (powerKw !== null) this.lastPv = { powerKw, atMs };
    const { lastPv } = this;
    const dark =
      Math.abs(lastPv.powerKw) <= DUSK * this.der.pvKw || atMs - lastPv.atMs > FORGOTTEN_MS;
    return readingOf(powerKw ?? (maySleep && dark ? 0 : null), noPower(models));
  }
}

async function read802(device: SunSpecDevice): Promise<number | null> {
  const watts = await readPoint(device, BATTERY_BASE, BATTERY_BASE.points.W);
  return watts === null ? null : watts / 1000;
}

function noPower(models: string): string {
  return `gives no power in ${models}`;
}
