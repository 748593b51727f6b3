export type PointType = 'int16' | 'uint16' | 'int32' | 'uint32' | 'float32';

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

export const AC_MEASUREMENT = {
  id: 701,
  length: 153,
  points: { ACType: point(2, 'uint16'), W: point(10, 'int16', 116) },
};
/** The values of ACType. */
export const WIRING = { singlePhase: 0, splitPhase: 1, threePhase: 2 } as const;

/** Models that differ only in their number of phases. */
function family<Name extends string>(
  ids: number[],
  length: number,
  points: Record<Name, Point>,
): Model<Name>[] {
  return ids.map((id) => ({ id, length, points }));
}

export const INVERTERS = [
  ...family([103, 102, 101], 50, { W: point(14, 'int16', 15), DCW: point(31, 'int16', 32) }),
  ...family([113, 112, 111], 60, { W: point(22, 'float32'), DCW: point(38, 'float32') }),
];

export const THREE_PHASE_METER = { id: 203, length: 105, points: { W: point(18, 'int16', 22) } };

export const METERS = [
  ...family([203, 204, 202, 201], 105, THREE_PHASE_METER.points),
  ...family([213, 214, 212, 211], 124, { W: point(28, 'float32') }),
];

export const NAMEPLATE = {
  id: 120,
  length: 26,
  points: {
    WRtg: point(3, 'uint16', 4),
    WHRtg: point(19, 'uint16', 20),
    MaxChaRte: point(23, 'uint16', 24),
    MaxDisChaRte: point(25, 'uint16', 26),
  },
};

export const BASIC_SETTINGS = { id: 121, length: 30, points: { WMax: point(2, 'uint16', 22) } };

/** The points of model 123 that limit the output. When its timer runs out, the limit is removed. */
export const IMMEDIATE_LIMIT = {
  id: 123,
  length: 24,
  points: {
    WMaxLimPct: point(5, 'uint16', 23),
    WMaxLimPct_WinTms: point(6, 'uint16'),
    WMaxLimPct_RvrtTms: point(7, 'uint16'),
    WMaxLimPct_RmpTms: point(8, 'uint16'),
    WMaxLim_Ena: point(9, 'uint16'),
  },
};

/** A header, and then a module for each DC input. The points are those of the first module. */
export const DC_INPUTS = { id: 160, length: 28, points: { DCW: point(21, 'uint16', 4) } };
export const DC_MODULE = {
  first: 10,
  length: 20,
  IDStr: { offset: 11, registers: 8 } satisfies TextPoint,
};

export const DC_MEASUREMENT = { id: 714, length: 18, points: { DCW: point(6, 'int16', 17) } };

export const CAPACITY = {
  id: 702,
  length: 50,
  points: {
    WMaxRtg: point(2, 'uint16', 45),
    WChaRteMaxRtg: point(10, 'uint16', 45),
    WDisChaRteMaxRtg: point(11, 'uint16', 45),
    WMax: point(26, 'uint16', 45),
    WChaRteMax: point(34, 'uint16', 45),
    WDisChaRteMax: point(35, 'uint16', 45),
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

/** The points of model 704 that limit the output. AC_CONTROLS has those that set a power. */
export const AC_LIMIT = {
  ...AC_CONTROLS,
  points: {
    WMaxLimPctEna: point(14, 'uint16'),
    WMaxLimPct: point(15, 'uint16', 54),
    WMaxLimPctRvrt: point(16, 'uint16', 54),
    WMaxLimPctEnaRvrt: point(17, 'uint16'),
    WMaxLimPctRvrtTms: point(18, 'uint32'),
    WMaxLimPctRvrtRem: point(20, 'uint32'),
  },
};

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
    WHRtg: point(3, 'uint16', 53),
    WChaRteMax: point(4, 'uint16', 54),
    WDisChaRteMax: point(5, 'uint16', 54),
    SoCMax: point(7, 'uint16', 56),
    SoCMin: point(8, 'uint16', 56),
    SoC: point(11, 'uint16', 56),
    W: point(47, 'int16', 63),
  },
};

export const BASIC_STORAGE = {
  id: 124,
  length: 24,
  points: {
    WChaMax: point(2, 'uint16', 18),
    StorCtl_Mod: point(5, 'uint16'),
    MinRsvPct: point(7, 'uint16', 21),
    ChaState: point(8, 'uint16', 22),
    ChaSt: point(11, 'uint16'),
    OutWRte: point(12, 'int16', 25),
    InWRte: point(13, 'int16', 25),
    InOutWRte_WinTms: point(14, 'uint16'),
    InOutWRte_RvrtTms: point(15, 'uint16'),
    InOutWRte_RmpTms: point(16, 'uint16'),
    ChaGriSet: point(17, 'uint16'),
  },
};
/** Two of the values of ChaSt. In all the others the battery rests. */
export const CHARGE_STATUS = { discharging: 3, charging: 4 } as const;

export const DER_CONTROL = { id: 715, length: 7, points: { LocRemCtl: point(2, 'uint16') } };
/** The values of LocRemCtl. */
export const CONTROL_SOURCE = { remote: 0, local: 1 } as const;

/** Every model whose points are known by name. */
export const KNOWN_MODELS: Model[] = [
  ...INVERTERS,
  ...METERS,
  NAMEPLATE,
  BASIC_STORAGE,
  DC_INPUTS,
  AC_MEASUREMENT,
  CAPACITY,
  AC_CONTROLS,
  STORAGE_CAPACITY,
  DC_MEASUREMENT,
  DER_CONTROL,
  BATTERY_BASE,
];
