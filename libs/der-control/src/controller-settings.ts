import {
  type Curtailment,
  type DerConfig,
  type KeptRules,
  type Policy,
  rulesOf,
  TYPICAL_RESPONSE,
  withResponse,
} from '@sunkeel/contracts';
import type { BoundSettings } from './bound/bounds.js';
import type { EstimateSettings } from './estimate/plant-estimate.js';
import { BRIDGE_SECONDS, CHARGE_BRIDGE_SECONDS } from './estimate/settings.js';

export interface ControllerOptions {
  /** `adaptive` unless given. `paper` is the published moving average alone, and keeps no rule. */
  policy?: Policy;
  /** The DER's own, unless given. */
  rules?: KeptRules;
  /** Every reading is new and true, as on an ideal plant. `paper` always takes them so. */
  exactReadings?: boolean;
  /** For how long a lost power reading is bridged. */
  bridgeSeconds?: number;
  /** How long the battery holds a set-point that is not renewed. For ever unless given. */
  reversionSeconds?: number;
}

/** A DER and its options, as each step of the cycle needs them. */
export interface ControllerSettings {
  der: DerConfig;
  policy: Policy;
  rules: KeptRules;
  curtailment: Curtailment | undefined;
  reversionCycles: number;
  estimate: EstimateSettings;
  bounds: BoundSettings;
}

export function settingsOf(der: DerConfig, options: ControllerOptions): ControllerSettings {
  const {
    policy = 'adaptive',
    bridgeSeconds = BRIDGE_SECONDS,
    reversionSeconds = Infinity,
  } = options;
  const { pvKw, batteryKw, batteryKwh, efficiency, cycleSeconds = 1 } = der;
  const { response } = withResponse(der, TYPICAL_RESPONSE);
  const plansAhead = batteryKw > 0 && policy === 'adaptive';
  const delayCycles = plansAhead ? Math.round(response.delaySeconds / cycleSeconds) : 0;
  const exact = policy === 'paper' || (options.exactReadings ?? false);
  const refreshSeconds = exact ? undefined : response.refreshSeconds;
  const chargeBridgeSeconds = exact ? 0 : CHARGE_BRIDGE_SECONDS;
  const timing = { cycleSeconds, delayCycles, efficiency };
  return {
    der,
    policy,
    rules: options.rules ?? { always: rulesOf(der), withoutTarget: [] },
    curtailment: policy === 'paper' ? undefined : der.curtailment,
    reversionCycles: reversionSeconds / cycleSeconds,
    estimate: {
      ...timing,
      pvKw,
      batteryKw,
      batteryKwh,
      response,
      refreshSeconds,
      exact,
      bridgeSeconds,
      chargeBridgeSeconds,
    },
    bounds: {
      ...timing,
      ratingKw: pvKw,
      capacityKwh: batteryKwh,
      curtails: Boolean(der.curtailment),
    },
  };
}
