import type { StreamConfig } from '@sunkeel/c37118';
import {
  type DerConfig,
  derSchema,
  InputError,
  type LineConfig,
  type Site,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { type Channels, channelsOf, streamOf } from './devices/pmu.js';
import { FRAMES_PER_SECOND, NOMINAL_HZ } from './plant/plant.js';

/** Where the devices listen. The zones' PMUs come first, in the order of their DERs. */
export interface Wiring {
  ders: DerConfig[];
  pmus: { port: number; stream: StreamConfig }[];
}

export interface Metering {
  framesPerSecond: number;
  nominalHz: number;
  /** Asked once for each PMU, in order. `zone` is null for one that bounds none. */
  phasesOf(pmu: string, zone: number | null): string[];
}

const REFERENCE: Metering = {
  framesPerSecond: FRAMES_PER_SECOND,
  nominalHz: NOMINAL_HZ,
  phasesOf: () => ['a', 'b', 'c'],
};

const NO_PV_KW = 0.001;
const MODBUS_PORT = 502;
const TYPICAL_CURTAILMENT = derSchema.shape.curtailment.unwrap().parse({});

/**
 * A zone with no DER is played as its PV, if it has any, with no battery and no inverters. An
 * inverter obeys a PV limit whether or not the site file lets its gateway write one.
 */
export function playedDer({ id, der, pvKw = NO_PV_KW }: ZoneConfig): DerConfig {
  if (!der) return derSchema.parse({ id, pvKw });
  return { ...der, curtailment: der.curtailment ?? TYPICAL_CURTAILMENT };
}

export interface PlayedInverter {
  role: 'pv' | 'battery' | 'meter';
  port: number;
  unitId: number;
}

/** The simulator has one PV inverter, one battery and one meter for each DER, all SunSpec. */
export function playedInverters({ sunspec, inverters = [] }: DerConfig): PlayedInverter[] {
  return (['pv', 'battery', 'meter'] as const).flatMap((role) => {
    const device =
      (role === 'meter' ? undefined : sunspec?.[role]) ??
      inverters.find((each) => each.role === role && each.host && !each.profile);
    return device ? { role, port: device.port ?? MODBUS_PORT, unitId: device.unitId ?? 1 } : [];
  });
}

export function hasMeter(der: DerConfig): boolean {
  return playedInverters(der).some(({ role }) => role === 'meter');
}

/** The zones of all feeders in order, or why the simulator cannot play this site. */
export function wiringOf(site: Site, metering = REFERENCE): Wiring {
  const wiring: Wiring = { ders: [], pmus: [] };
  const taken = new Map<string, string>();
  const spare = new Set(site.pmus);
  for (const feeder of site.feeders) {
    for (const config of feeder.zones) {
      const { id, lines } = config;
      const der = playedDer(config);
      const zone = `${feeder.id}/${id}`;
      const refuse = (cause: string): never => {
        throw new InputError(`The simulator cannot play the zone ${zone}: ${cause}.`);
      };
      const claim = (what: string): void => {
        if (taken.has(what)) refuse(`${what} is already used by ${taken.get(what)}`);
        taken.set(what, zone);
      };
      const { length } = metering.phasesOf(lines[0]?.pmu, wiring.ders.length);
      const channels = length === 3 ? wholeLine(lines, refuse) : eachPhase(lines, length, refuse);
      const pmu =
        site.pmus.find((each) => each.id === lines[0].pmu) ?? refuse('its PMU is unknown');
      if (pmu.transport !== 'tcp') refuse(`its PMU needs the transport tcp, not ${pmu.transport}`);
      claim(`the PMU port ${pmu.port}`);
      for (const { port, unitId } of playedInverters(der)) {
        claim(`unit ${unitId} on the Modbus port ${port}`);
      }
      spare.delete(pmu);
      wiring.ders.push(der);
      wiring.pmus.push({ port: pmu.port, stream: streamOf(pmu, channels, metering) });
    }
  }
  for (const pmu of spare) {
    const port = `the PMU port ${pmu.port}`;
    if (pmu.transport !== 'tcp' || taken.has(port)) {
      throw new InputError(
        `The simulator cannot play the PMU ${pmu.id}: it needs a TCP port of its own.`,
      );
    }
    taken.set(port, pmu.id);
    const channels = channelsOf(metering.phasesOf(pmu.id, null));
    wiring.pmus.push({ port: pmu.port, stream: streamOf(pmu, channels, metering) });
  }
  return wiring;
}

type Refuse = (cause: string) => never;

function isPlain({ sign, channels, station }: LineConfig): boolean {
  return sign === 1 && Object.keys(channels).length === 0 && station === undefined;
}

function wholeLine(lines: LineConfig[], refuse: Refuse): Channels {
  if (lines.length !== 1) refuse(`it needs one metered line, and has ${lines.length}`);
  const [line] = lines;
  if (![1, 3].includes(line.voltage.length) || line.current.length !== line.voltage.length) {
    refuse('its line needs three voltages and three currents, or one of each');
  }
  if (!isPlain(line) || line.singlePhase) {
    refuse('its line may have no sign, singlePhase, station or channels');
  }
  return line;
}

function eachPhase(lines: LineConfig[], phases: number, refuse: Refuse): Channels {
  const fit = lines.every((line) => isPlain(line) && line.singlePhase && line.pmu === lines[0].pmu);
  if (lines.length !== phases || !fit) {
    refuse(`it needs a singlePhase line for each of its phases (${phases}), all on one PMU`);
  }
  return {
    voltage: lines.flatMap(({ voltage }) => voltage),
    current: lines.flatMap(({ current }) => current),
  };
}
