export { Concentrator } from './concentrator.js';
export type { PmuInput } from './pmu-input.js';
