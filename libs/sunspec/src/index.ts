export { SunSpecDevice } from './discovery.js';
export { scaleFor, sizeOf } from './encoding.js';
export {
  AC_CONTROLS,
  AC_MEASUREMENT,
  CAPACITY,
  CONTROL_SOURCE,
  DER_CONTROL,
  type Point,
  SETPOINT_MODE,
  STORAGE_CAPACITY,
} from './models.js';
export { NoControlError, PowerControl } from './power-control.js';
export { type Ratings, readLocalControl, readPowerKw, readRatings, readSoc } from './readings.js';
export { RegisterMap } from './register-map.js';
export { MODBUS_EXCEPTION, type RegisterPort, RegisterRefusal } from './registers.js';
