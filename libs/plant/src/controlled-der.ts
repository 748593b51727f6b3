import { type DerConfig, type KeptRules, type Policy, withResponse } from '@sunkeel/contracts';
import {
  DerController,
  type GatewayReport,
  type OutputTarget,
  RateLimiter,
  type SetpointLimit,
} from '@sunkeel/der-control';
import { hasExactReadings, type PlantSettings } from './settings.js';
import { asRead, derOutputKw, type DerReading, SimulatedDer } from './simulated-der.js';

/** A gateway's policy, a plain ramp limiter for comparison, or no control at all. */
export type LocalPolicy = Policy | 'ramp-limit' | 'none';

/** A simulated DER under the gateway's own cycle. Studies and shadow both run it. */
export class ControlledDer {
  windowSeconds = 1;
  target: OutputTarget | null = null;
  /** The true powers in the last second, and the charge at its end. */
  state: DerReading;
  /** What the gateway wrote in the last second, and what bound it. */
  setpointKw = 0;
  pvLimitKw: number | null = null;
  limitedBy: SetpointLimit | null = null;
  /** The gateway's estimate of the PV that was held back in the last second. */
  curtailedKw = 0;
  /** What the gateway told the centre in the last second. */
  report: GatewayReport | null = null;
  private readonly plant: SimulatedDer;
  private readonly controller: DerController | undefined;
  private readonly limiter: RateLimiter | undefined;

  /** The gateway takes the battery to answer as the plant's does, unless `der.response` differs. */
  constructor(
    der: DerConfig,
    private readonly settings: PlantSettings,
    { policy, rules, soc }: { policy: LocalPolicy; rules: KeptRules; soc?: number },
  ) {
    this.plant = new SimulatedDer(der, settings, soc);
    this.state = { pvKw: 0, batteryKw: 0, soc: this.plant.battery.soc };
    const told = { ...withResponse(der, settings.battery), cycleSeconds: 1 as const };
    if (policy === 'ramp-limit') this.limiter = new RateLimiter(der);
    else if (policy !== 'none') {
      const exactReadings = hasExactReadings(settings);
      this.controller = new DerController(told, { policy, rules, exactReadings });
    }
  }

  /**
   * Plays one second. `availableKw` is what the sun offers, and null where that is unknown.
   * `loadKw` is the load behind the DER's meter, and null where it has no meter.
   */
  step(availableKw: number | null, loadKw: number | null = null): DerReading {
    const { windowSeconds, target, plant, settings } = this;
    const reading = plant.read(availableKw ?? 0, this.setpointKw);
    // With no delay, this second's power depends on the set-point that is still to be chosen.
    const { batteryKw } =
      settings.battery.delaySeconds > 0 ? reading : asRead(plant.der, settings, this.state);
    const { soc } = reading;
    const pvKw = availableKw === null ? null : reading.pvKw;
    const exportKw =
      loadKw === null ? null : derOutputKw(plant.der, reading.pvKw, batteryKw) - loadKw;
    const order = this.controller?.step({ pvKw, batteryKw, soc, exportKw, windowSeconds, target });
    const setpoint = order ?? this.limiter?.step(reading.pvKw, soc);
    this.setpointKw = setpoint?.batteryKw ?? 0;
    this.limitedBy = setpoint?.limitedBy ?? null;
    this.pvLimitKw = order?.pvLimitKw ?? null;
    this.curtailedKw = order?.curtailedKw ?? 0;
    const rule = order?.rule ?? undefined;
    this.report = {
      state: 'leased',
      pvKw,
      batteryKw,
      soc,
      rule,
      pvLimitKw: this.pvLimitKw,
      target: target ? 'following' : 'ready',
    };
    return (this.state = plant.play(availableKw ?? 0, this.setpointKw, this.pvLimitKw));
  }
}
