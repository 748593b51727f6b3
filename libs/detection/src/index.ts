export { eventsOf, labelAlarmed } from './alarm-labels.js';
export { estimate } from './estimate.js';
export { type DetectorState, FeederDetector } from './feeder-detector.js';
export type { FeederFrame, ZoneReading } from './frame.js';
