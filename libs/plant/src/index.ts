export { Battery, drainKw, InverterResponse } from './battery.js';
export { BuildingLoad } from './building-load.js';
export { ControlledDer, type LocalPolicy } from './controlled-der.js';
export { PvArray, pvLagSeconds, PvLimitResponse, pvPowerKw } from './pv.js';
export { FIELD_PLANT, IDEAL_PLANT, type PlantSettings } from './settings.js';
export { asRead, derOutputKw, type DerReading, SimulatedDer } from './simulated-der.js';
export { SimulatedDispatcher } from './simulated-dispatcher.js';
