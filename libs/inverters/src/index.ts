export { StepTest, type StepTestResult, type Timing } from './commissioning/step-test.js';
export {
  type DeviceSurvey,
  guessRole,
  type LimitSurvey,
  surveyOf,
} from './commissioning/survey.js';
export { DerEquipment } from './der-equipment.js';
export { Device, Links, sameDevice } from './device.js';
export {
  type BatteryStatus,
  type Equipment,
  type Reading,
  REVERSION_SECONDS,
} from './equipment.js';
export { anchorProfiles, type Inverter, inverterOf, invertersOf, placeOf } from './inverters-of.js';
export { ModbusLink } from './modbus/modbus-link.js';
export {
  loadProfile,
  looksLikeProfile,
  namesFile,
  shippedProfiles,
} from './profiles/load-profile.js';
export { type FoundLimits, foundLimitsSchema, type LimitMemory } from './pv-limit/found-limits.js';
export { tooSlowForCycle, tooSlowForLimit } from './speed.js';
export { cannotBeLimited, noMeter, warningsOf } from './warnings.js';
