export type { DerCommands, NewCommand } from './cycle/command-book.js';
export { type CycleInputs, type CycleOutcome, runCycle } from './cycle/control-cycle.js';
export { heldSequence } from './cycle/held-stops.js';
export { carryOrders } from './carry-orders.js';
export { decide } from './decide.js';
export { effectiveMode, isStopped } from './effective-mode.js';
export * from './gateway-reports.js';
export { applyInstruction, type Instruction, type Target } from './orders.js';
export { limitShortfalls } from './reported-limits.js';
export {
  type ControlState,
  controlStateOf,
  type Decision,
  initialControlState,
  windowsOf,
} from './state.js';
