/** `sunkeel/control`. It loads no server, and does no input or output. */
export { type Controller, createController, type Der } from './create-controller.js';
export type { ControlInput, ControlMode, ControlOutput, Readings } from './cycle.js';
export type { DeviceLimits, OutputTarget, SetpointLimit } from './setpoint.js';
