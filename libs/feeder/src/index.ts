export { Battery, derOutputKw, pvPowerKw } from './der-plant.js';
export { Random } from './random.js';
export { REFERENCE_ZONES, type ReferenceZone } from './reference-site.js';
export { type LoadProfile, type Power, ZoneLoad } from './zone-load.js';
export type { OpenFile } from './dss/script.js';
export { type FeederModel, readFeeder, type Solution, solveFeeder } from './flow/feeder-model.js';
