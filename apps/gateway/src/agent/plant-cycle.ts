import {
  type DerConfig,
  type Limits,
  MOST_OF_RATING,
  rulesIn,
  type TelemetryMessage,
  TYPICAL_RESPONSE,
  withLimits,
  withResponse,
} from '@sunkeel/contracts';
import { type ControlInput, type ControlOutput, DerController } from '@sunkeel/der-control';
import { type Equipment, type Reading, REVERSION_SECONDS } from '@sunkeel/inverters';
import { badReadingsText } from './bad-readings.js';
import { Tracking } from './tracking.js';

/** The longest `fault` or `detail` that the messages allow. */
export const MAX_TEXT = 500;
const NO_METER: Reading = { value: null, fault: null };

/** What is asked of the plant in one cycle. */
export type Asked = Pick<ControlInput, 'mode' | 'windowSeconds' | 'glide' | 'target' | 'cycles'>;

export interface CycleResult {
  telemetry: Omit<TelemetryMessage, 'time' | 'state' | 'sequence' | 'windowSeconds'>;
  /** Whether the DER did as it was told, and so could follow a target. */
  obeys: boolean;
}

/** One cycle on a DER's devices: it reads them, asks the controller, writes them and measures. */
export class PlantCycle {
  readonly controller: DerController;
  private tracking: Tracking;
  private limited = false;

  constructor(
    private der: DerConfig,
    private readonly equipment: Equipment,
  ) {
    this.controller = new DerController(der);
    this.tracking = trackingOf(der);
  }

  /** The controller goes on from the outputs so far, and from the set-point that the battery holds. */
  configure(limits: Limits): void {
    const reversionSeconds = this.equipment.reversionSeconds ?? REVERSION_SECONDS;
    this.der = withLimits({ ...this.der, response: undefined, curtailment: undefined }, limits);
    this.controller.configure(this.der, {
      policy: limits.policy,
      rules: rulesIn(limits),
      reversionSeconds,
    });
    this.tracking = trackingOf(this.der, this.tracking);
  }

  /** `ask` is called after the devices have answered, so that a stop given meanwhile holds. */
  async run(ask: () => Asked): Promise<CycleResult> {
    const { equipment, controller } = this;
    const [pv, battery, meter = NO_METER] = await Promise.all([
      equipment.readPvKw(),
      equipment.readBattery(),
      equipment.readExportKw?.(),
    ]);
    const before = await equipment.readBatteryKw();
    const asked = ask();
    const watching = asked.mode === 'watch';
    const order = controller.step({
      ...asked,
      mode: this.tracking.reversed && !watching && asked.mode !== 'stop' ? 'rest' : asked.mode,
      pvKw: pv.value,
      batteryKw: before.value,
      soc: battery.soc,
      exportKw: meter.value,
      deviceLimits: battery.limits,
      pvCeilingKw: equipment.pvCeilingKw,
      drivable: battery.drivable,
    });
    const writes = battery.drivable && !watching;
    const writeFault = writes ? await equipment.setBatteryKw(order.batteryKw) : null;
    const setpointKw =
      writes && writeFault === null ? roundedToWatts(equipment.toldKw ?? order.batteryKw) : null;
    if (writes) controller.written(setpointKw);
    const releaseFault = watching ? await this.releaseBattery() : null;
    const limitFault = await this.limitPv(order, watching);
    // A battery that answers at once has moved already, and telemetry is to show this second's power.
    const measured = await equipment.readBatteryKw();
    const trackingFault = this.tracking.check(setpointKw, measured.value, measured.uncertainty);
    const batteryFault =
      battery.fault ?? writeFault ?? releaseFault ?? measured.fault ?? trackingFault;
    const { state } = controller;
    const badReadings = badReadingsText(controller, equipment, meter.fault).slice(0, MAX_TEXT);
    const acts = writes || state.pv.heldBack;
    return {
      obeys:
        this.der.batteryKw > 0
          ? setpointKw !== null && !trackingFault
          : this.der.curtailment !== undefined && !limitFault,
      telemetry: {
        pvKw: state.pv.doubted ? null : pv.value,
        // Only a measurement can show that a stopped battery still moves, so none is held back then.
        batteryKw: state.battery.doubted && asked.mode !== 'stop' ? null : measured.value,
        setpointKw,
        soc: state.charge.doubted ? null : battery.soc,
        limitedBy: acts ? order.limitedBy : null,
        fault:
          [batteryFault, pv.fault ?? limitFault].filter(Boolean).join('; ').slice(0, MAX_TEXT) ||
          null,
        ...(acts && order.rule !== null && { rule: order.rule }),
        ...((meter.value !== null || meter.fault !== null) && {
          exportKw: state.load.frozen ? null : meter.value,
        }),
        ...(this.der.curtailment && (limitFault ? { curtailedKw: null } : curtailmentIn(order))),
        ...(badReadings && { badReadings }),
      },
    };
  }

  /** Writes nothing to a battery that was never driven. */
  async releaseBattery(): Promise<string | null> {
    return (await this.equipment.release?.()) ?? null;
  }

  /** With `keepExport`, a limit stays that keeps the export rules with nobody watching. */
  async releasePv(keepExport: boolean): Promise<string | null> {
    this.limited = false;
    return (
      (await this.equipment.releasePv?.(keepExport ? this.controller.safePvLimitKw : null)) ?? null
    );
  }

  private async limitPv({ pvLimitKw }: ControlOutput, watching: boolean): Promise<string | null> {
    const { controller, equipment } = this;
    if (watching || !this.der.curtailment) return this.releasePv(false);
    // Once there has been a limit, the highest that PV can give stands for none. Handing the
    // inverter back and forth would wear it, and on some a crash would then leave no limit at all.
    this.limited ||= pvLimitKw !== null || controller.safePvLimitKw !== null;
    const limitKw = pvLimitKw ?? (this.limited ? MOST_OF_RATING * this.der.pvKw : null);
    return (await equipment.limitPv?.(limitKw, controller.safePvLimitKw)) ?? null;
  }
}

function curtailmentIn({
  pvLimitKw,
  curtailedKw,
}: ControlOutput): Pick<TelemetryMessage, 'pvLimitKw' | 'curtailedKw'> {
  return {
    pvLimitKw: pvLimitKw && roundedToWatts(pvLimitKw),
    curtailedKw: curtailedKw && roundedToWatts(curtailedKw),
  };
}

function trackingOf(der: DerConfig, before?: Tracking): Tracking {
  const { response } = withResponse(der, TYPICAL_RESPONSE);
  return new Tracking(der.batteryKw, response, der.cycleSeconds, before);
}

function roundedToWatts(powerKw: number): number {
  return Math.round(powerKw * 1000) / 1000 + 0;
}
