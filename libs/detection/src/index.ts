export { eventsOf, labelAlarmed, relabelled } from './alarm-labels.js';
export { causeGiven, explanationOf, type ZoneFinding } from './finding-labels.js';
export { estimate } from './estimate.js';
export {
  type DetectorState,
  FeederDetector,
  isPressing,
  type TakenFrame,
} from './feeder-detector.js';
export type { FeederFrame, ZoneReading } from './frame.js';
