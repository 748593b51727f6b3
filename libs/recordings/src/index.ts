export { type Irradiance, readIrradiance } from './irradiance.js';
export type { ReadOptions } from './read-options.js';
export { readZonePower, type ZonePowerRow } from './zone-power.js';
