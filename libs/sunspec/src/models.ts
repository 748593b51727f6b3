export type PointType = 'int16' | 'uint16' | 'int32' | 'uint32';

/** A number in a model. Offsets count from the model's ID register. */
export interface Point {
  offset: number;
  type: PointType;
  /** The offset of the register that holds its power of ten. */
  scale?: number;
}

export interface TextPoint {
  offset: number;
  registers: number;
}

export interface Model<Name extends string = string> {
  id: number;
  /** L: the registers after ID and L. */
  length: number;
  points: Record<Name, Point>;
}

function point(offset: number, type: PointType, scale?: number): Point {
  return { offset, type, scale };
}

/** "SunS" */
export const MARKER = [0x5375, 0x6e53] as const;
export const BASE_ADDRESSES = [40_000, 0, 50_000] as const;
export const END_ID = 0xffff;

export const COMMON = { id: 1, length: 66, points: {} } satisfies Model;
export const IDENTITY = {
  manufacturer: { offset: 2, registers: 16 },
  model: { offset: 18, registers: 16 },
  serial: { offset: 50, registers: 16 },
} satisfies Record<string, TextPoint>;

export const AC_MEASUREMENT = { id: 701, length: 153, points: { W: point(10, 'int16', 116) } };

export const THREE_PHASE_INVERTER = { id: 103, length: 50, points: { W: point(14, 'int16', 15) } };
export const SPLIT_PHASE_INVERTER = { ...THREE_PHASE_INVERTER, id: 102 };
export const SINGLE_PHASE_INVERTER = { ...THREE_PHASE_INVERTER, id: 101 };

export const CAPACITY = {
  id: 702,
  length: 50,
  points: {
    WMaxRtg: point(2, 'uint16', 45),
    WChaRteMaxRtg: point(10, 'uint16', 45),
    WDisChaRteMaxRtg: point(11, 'uint16', 45),
    WMax: point(26, 'uint16', 45),
  },
};

export const AC_CONTROLS = {
  id: 704,
  length: 65,
  points: {
    WSetEna: point(22, 'uint16'),
    WSetMod: point(23, 'uint16'),
    WSet: point(24, 'int32', 55),
    WSetRvrt: point(26, 'int32', 55),
    WSetPct: point(28, 'int16', 56),
    WSetPctRvrt: point(29, 'int16', 56),
    WSetEnaRvrt: point(30, 'uint16'),
    WSetRvrtTms: point(31, 'uint32'),
    WSetRvrtRem: point(33, 'uint32'),
  },
};
/** The values of WSetMod. */
export const SETPOINT_MODE = { percent: 0, watts: 1 } as const;

export const STORAGE_CAPACITY = {
  id: 713,
  length: 7,
  points: {
    WHRtg: point(2, 'uint16', 7),
    WHAvail: point(3, 'uint16', 7),
    SoC: point(4, 'uint16', 8),
  },
};

export const BATTERY_BASE = {
  id: 802,
  length: 62,
  points: {
    SoCMax: point(7, 'uint16', 56),
    SoCMin: point(8, 'uint16', 56),
    SoC: point(11, 'uint16', 56),
  },
};

/** Its charge state is named ChaState in the specification. */
export const BASIC_STORAGE = { id: 124, length: 24, points: { SoC: point(8, 'uint16', 22) } };

export const DER_CONTROL = { id: 715, length: 7, points: { LocRemCtl: point(2, 'uint16') } };
/** The values of LocRemCtl. */
export const CONTROL_SOURCE = { remote: 0, local: 1 } as const;
