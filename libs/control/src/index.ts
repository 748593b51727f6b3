export { decide } from './decide.js';
export { type ControlState, type Decision, initialControlState, windowsOf } from './state.js';
