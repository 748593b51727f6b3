import type { ModbusUnit } from '../../../apps/simulator/src/devices/modbus-server.js';
import {
  common,
  dcModules,
  long,
  model,
  type Plant,
  readTable,
  refuse,
  signed,
  sunspecUnit,
  word,
} from './registers.js';

export interface VendorDevice {
  units: Record<number, ModbusUnit>;
  /** Positive when discharging. */
  batteryKw(): number;
}

/** Unit 71. Register 1034 is a float in watts, low word first, and lapses after 30 s. */
export function kostal(plant: Plant): VendorDevice {
  let told = { kw: 0, untilMs: 0 };
  const batteryKw = () => (plant.nowMs < told.untilMs ? told.kw : plant.ownKw);
  const { read } = sunspecUnit(() => [
    common('KOSTAL', 'PLENTICORE plus 10', '92090001'),
    dcModules([
      ['DC_STRING_1', 600 * plant.pvKw],
      ['DC_STRING_2', 400 * plant.pvKw],
      ['DC_STRING_3', null],
    ]),
    model(802, 62, { 11: word(100 * plant.soc), 56: 0, 47: word(1000 * batteryKw()), 63: 0 }),
  ]);
  const write = (address: number, [low, high, ...more]: number[], code?: number) => {
    if (address !== 1034 || high === undefined || more.length > 0 || code !== 16) refuse(2);
    const watts = Buffer.from([high >> 8, high & 255, low >> 8, low & 255]).readFloatBE();
    told = { kw: watts / 1000, untilMs: plant.nowMs + 30_000 };
  };
  return { units: { 71: { read, write } }, batteryKw };
}

/** Unit 3. Its two control registers can only be written. Its fallback time is set to 30 s. */
export function sunnyIsland(plant: Plant): VendorDevice & { standby: boolean } {
  const state = { active: false, kw: 0, untilMs: 0 };
  const batteryKw = () => (state.active && plant.nowMs < state.untilMs ? state.kw : plant.ownKw);
  const read = (address: number, count: number) => {
    const watts = device.standby ? [0x8000, 0] : long(1000 * batteryKw());
    return readTable({ 30775: watts, 30845: long(100 * plant.soc) }, address, count);
  };
  const write = (address: number, values: number[], code?: number) => {
    if (values.length !== 2 || code !== 16) refuse(2);
    const value = (values[0] << 16) | values[1];
    if (address === 40_149)
      Object.assign(state, { kw: value / 1000, untilMs: plant.nowMs + 30_000 });
    else if (address !== 40_151) refuse(2);
    else state.active = value === 802 || (value !== 803 && refuse(3));
  };
  const device = { units: { 3: { read, readInput: read, write } }, batteryKw, standby: false };
  return device;
}

/**
 * A GX device: the system is unit 100 and the inverter 227. A fifth of the PV is on the DC side,
 * a fifth on the AC output beside a load of 0.6 kW, and the rest on the AC input.
 */
export function victron(plant: Plant, phases = 1) {
  const state = { mode: 2, modeWrites: 0, watts: { 37: 0, 40: 0, 41: 0 }, untilMs: 0 };
  const outputWatts = () => 600 - 200 * plant.pvKw;
  const batteryKw = () => {
    if (state.mode !== 3) return plant.ownKw;
    if (plant.nowMs >= state.untilMs) return 0;
    const inputWatts = state.watts[37] + state.watts[40] + state.watts[41];
    return (outputWatts() - inputWatts - 200 * plant.pvKw) / 1000;
  };
  const spread = (watts: number) => [0, 1, 2].map((n) => (n < phases ? word(watts / phases) : 0));
  const system: ModbusUnit = {
    read: (address, count) =>
      readTable(
        {
          808: [...spread(200 * plant.pvKw), ...spread(600 * plant.pvKw)],
          842: [word(-1000 * batteryKw()), word(100 * plant.soc)],
          850: word(200 * plant.pvKw),
          2902: state.mode,
        },
        address,
        count,
      ),
    write(address, [mode]) {
      if (address !== 2902) refuse(2);
      Object.assign(state, { mode, modeWrites: state.modeWrites + 1 });
    },
  };
  const inverter: ModbusUnit = {
    read: (address, count) => readTable({ 23: spread(outputWatts() / 10) }, address, count),
    write(address, values) {
      for (const [n, value] of values.entries()) {
        if (![37, 40, 41].slice(0, phases).includes(address + n)) refuse(2);
        state.watts[address + n] = signed(value);
      }
      state.untilMs = plant.nowMs + 60_000;
    },
  };
  return { units: { 100: system, 227: inverter }, batteryKw, state };
}

/** Unit 1. Readings are input registers, low word first, and writes are by function 6. */
export function sungrow(plant: Plant, oldFirmware = false) {
  const holding = { 13049: 0, 13050: 0xcc, 13051: 1000, 13079: 0 };
  let untilMs = Infinity;
  const batteryKw = () => {
    if (holding[13049] === 3 && plant.nowMs >= untilMs) [holding[13049], untilMs] = [0, Infinity];
    if (holding[13049] === 0) return plant.ownKw;
    return (({ 0xaa: -1, 0xbb: 1 }[holding[13050]] ?? 0) * holding[13051]) / 1000;
  };
  const unit: ModbusUnit = {
    read: (address, count) => readTable((batteryKw(), holding), address, count),
    readInput(address, count) {
      const watts = 1000 * batteryKw();
      const table = {
        5016: long(1000 * plant.pvKw).reverse(),
        13000: [1 | (watts < 0 ? 2 : watts > 0 ? 4 : 0), ...Array(20).fill(0)],
        13021: [word(oldFirmware ? Math.abs(watts) : watts), word(1000 * plant.soc)],
      };
      return readTable(table, address, count);
    },
    write(address, [value], code) {
      if (code !== 6) refuse(1);
      if (!(address in holding)) refuse(2);
      if (address === 13_050 && ![0xaa, 0xbb, 0xcc].includes(value)) refuse(3);
      holding[address] = value;
      if (address === 13_079) untilMs = plant.nowMs + 1000 * value;
    },
  };
  return { units: { 1: unit }, batteryKw, holding };
}
