import { type BatteryResponse, INSTANT_RESPONSE, TYPICAL_RESPONSE } from '@sunkeel/contracts';

/** How simulated PV and batteries behave. */
export interface PlantSettings {
  name: 'field' | 'ideal';
  /** The time constant with which PV power follows irradiance. Null lets the rating decide. */
  pvLagSeconds: number | null;
  /** Its delay is whole seconds. */
  battery: BatteryResponse;
  /** Of charging, and again of discharging. */
  batteryEfficiency: number;
}

export const FIELD_PLANT: PlantSettings = {
  name: 'field',
  pvLagSeconds: null,
  battery: TYPICAL_RESPONSE,
  batteryEfficiency: 0.95,
};

export const IDEAL_PLANT: PlantSettings = {
  name: 'ideal',
  pvLagSeconds: 0,
  battery: INSTANT_RESPONSE,
  batteryEfficiency: 1,
};

/**
 * With no PV lag, a plant really jumps and stands still, as rows of measured power do. A controller
 * must not take that for faulty readings. A battery with no delay is only used on such plants.
 */
export function hasExactReadings({ battery, pvLagSeconds }: Partial<PlantSettings>): boolean {
  return pvLagSeconds === 0 || battery?.delaySeconds === 0;
}
