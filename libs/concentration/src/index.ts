export { Concentrator } from './concentrator.js';
export type { PmuInput } from './pmu-input.js';
export { FREQUENCY_BAND_HZ, isWild } from './line-power.js';
