export { alarmCovers, eventsOf, labelAlarmed, relabelled } from './alarm-labels.js';
export { causeGiven, explanationOf, type ZoneFinding } from './finding-labels.js';
export { estimate } from './estimate.js';
export {
  type DetectorState,
  FeederDetector,
  isPressing,
  isUrgent,
  type TakenFrame,
} from './feeder-detector.js';
export type { FeederFrame, ZoneReading } from './frame.js';
