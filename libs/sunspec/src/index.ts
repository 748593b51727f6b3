export { type DcInput, type DcRole, readDcInputs, roleOfName } from './dc-inputs.js';
export { type Identity, SunSpecDevice } from './discovery.js';
export {
  type Block,
  decode,
  encode,
  numberAt,
  scaleFor,
  sizeOf,
  spanOf,
  wordsOf,
} from './encoding.js';
export {
  LimitControl,
  type LimitSettings,
  type LimitTimer,
  NO_LIMIT_PERCENT,
  percentInForce,
} from './limit-control.js';
export {
  LIMIT_MODELS,
  LIMIT_SETTINGS,
  type LimitModel,
  type LimitSetting,
} from './limit-models.js';
export {
  AC_CONTROLS,
  AC_LIMIT,
  AC_MEASUREMENT,
  BASIC_SETTINGS,
  BASIC_STORAGE,
  BATTERY_BASE,
  CAPACITY,
  CONTROL_SOURCE,
  DC_INPUTS,
  DC_MEASUREMENT,
  DER_CONTROL,
  IMMEDIATE_LIMIT,
  KNOWN_MODELS,
  type Model,
  type Point,
  type PointType,
  SETPOINT_MODE,
  STORAGE_CAPACITY,
  THREE_PHASE_METER,
  WIRING,
} from './models.js';
export { NoControlError, PowerControl } from './power-control.js';
export {
  givesPowerWhenAwake,
  isOnlyMeter,
  type Nameplate,
  type Ratings,
  readDirection,
  readExportKw,
  readFullScaleKw,
  readLocalControl,
  readMeterKw,
  readNameplate,
  readPoint,
  readPowerKw,
  readRatings,
  readSoc,
} from './readings.js';
export { RegisterMap } from './register-map.js';
export { isLasting, MODBUS_EXCEPTION, type RegisterPort, RegisterRefusal } from './registers.js';
export { IgnoredWriteError, WindowControl } from './window-control.js';
