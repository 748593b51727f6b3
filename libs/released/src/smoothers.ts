import {
  type BatteryResponse,
  type DerConfig,
  INSTANT_RESPONSE,
  keptRulesOf,
  type Policy,
  type Rated,
  withResponse,
} from '@sunkeel/contracts';
import {
  type ControllerOptions,
  DerController,
  type DeviceLimits,
  FeederController,
  type OutputTarget,
  type Setpoint,
  type ZoneReport,
} from '@sunkeel/der-control';

export interface SmootherInput {
  pvKw: number | null;
  soc: number | null;
  batteryKw?: number | null;
  deviceLimits?: DeviceLimits | null;
  windowSeconds: number;
  glide?: boolean;
  rampOut?: boolean;
  target?: OutputTarget | null;
}

export interface Smoother {
  step(input: SmootherInput): Setpoint;
  /** For a cycle in which the battery is not driven, so that smoothing resumes without a jump. */
  observe(pvKw: number | null, batteryKw?: number | null): void;
}

export interface GatewaySmoother extends Smoother {
  /** Call it after `step` or `observe`, if the battery gives this power in place of what was planned. */
  overrule(batteryKw: number | null): void;
}

/** A controller's DER and options, so that it believes every reading and expects an instant battery. */
export function settingsOf(policy: Policy, der: DerConfig): [DerConfig, ControllerOptions] {
  const rules = keptRulesOf({ limitAt: 'feeder', zones: [{ der }] }, der);
  return [withResponse(der, INSTANT_RESPONSE), { policy, rules, exactReadings: true }];
}

class ControllerSmoother implements GatewaySmoother {
  private readonly controller: DerController;

  constructor(policy: Policy, given: DerConfig) {
    const [der, options] = settingsOf(policy, given);
    this.controller = new DerController(der, { ...options, bridgeSeconds: 0 });
  }

  step(input: SmootherInput): Setpoint {
    const mode = input.rampOut ? 'ramp-out' : 'drive';
    const { batteryKw, limitedBy } = this.controller.step({ ...input, mode });
    return { batteryKw, limitedBy };
  }

  observe(pvKw: number | null, batteryKw?: number | null): void {
    this.controller.step({ pvKw, batteryKw, mode: 'watch' });
  }

  overrule(batteryKw: number | null = null): void {
    this.controller.letGo(batteryKw ?? 0);
  }
}

export class AdaptiveSmoother extends ControllerSmoother {
  constructor(der: DerConfig) {
    super('adaptive', der);
  }
}

export class PaperSmoother extends ControllerSmoother {
  constructor(der: DerConfig) {
    super('paper', der);
  }
}

/** It believes every reading, and takes the battery to answer at once unless `der.response` says otherwise. */
export function createSmoother(policy: Policy, der: DerConfig): GatewaySmoother {
  return policy === 'paper' ? new PaperSmoother(der) : new AdaptiveSmoother(der);
}

export interface ZoneView {
  /** `soc` is null unless the battery would follow a target. */
  telemetry: { pvKw: number; batteryKw: number; soc: number | null; following: boolean } | null;
  zoneKw: number | null;
}

/** One limit per minute on the sum of a feeder's zones. It believes every reading. */
export class FeederSmoother {
  private readonly controller: FeederController;

  constructor(
    zones: readonly Rated[],
    limitKw: number,
    networkSeconds: number,
    assumed?: BatteryResponse,
  ) {
    const options = { networkSeconds, assumed, exactReadings: true };
    this.controller = new FeederController({ zones, rampLimitKwPerMinute: limitKw }, options);
  }

  step(views: readonly ZoneView[]): (OutputTarget | null)[] {
    return this.controller.step(views.map(reportOf));
  }
}

export function reportOf({ telemetry, zoneKw }: ZoneView): ZoneReport {
  if (!telemetry) return { telemetry, zoneKw };
  const target = telemetry.soc === null ? undefined : telemetry.following ? 'following' : 'ready';
  return { telemetry: { ...telemetry, state: 'leased', target }, zoneKw };
}
