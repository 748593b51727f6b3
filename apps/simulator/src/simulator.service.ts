import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import type { StreamConfig } from '@sunkeel/c37118';
import { floorTo, InputError, messageOf } from '@sunkeel/contracts';
import { type Cancel, Clock, Log } from '@sunkeel/platform';
import { type BuildingLoad, derOutputKw } from '@sunkeel/plant';
import { PmuServer } from '@sunkeel/pmu-links';
import { BatteryInverter } from './devices/battery-inverter.js';
import { GridMeter } from './devices/grid-meter.js';
import { ModbusServer, type ModbusUnit } from './devices/modbus-server.js';
import { PvInverter } from './devices/pv-inverter.js';
import type { Plant } from './plant/plant.js';
import { playedInverters, type Wiring } from './wiring.js';

export const SETUP = Symbol('Setup');

export interface Setup<Second = unknown> extends Wiring {
  plant: Plant<Second>;
  framesOf(stream: StreamConfig, secondMs: number, seen: Second): Uint8Array[];
  /** For each zone, the load behind its DER's meter, if it has one. */
  buildings?: (BuildingLoad | undefined)[];
  listenHost: string;
}

/** A clock that moves further than this at once has been set, and the plant jumps with it. */
const MAX_CATCH_UP_MS = 600_000;

/** Puts a plant on the network, as PMUs and inverters, and plays it by the clock. */
@Injectable()
export class SimulatorService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly batteries: BatteryInverter[];
  private readonly pvInverters: PvInverter[];
  private readonly pmus: PmuServer[] = [];
  private readonly modbusServers: ModbusServer[] = [];
  /** The start of the second in progress. */
  private secondMs: number;
  private nowMs: number;
  private cancel: Cancel | undefined;

  constructor(
    @Inject(SETUP) private readonly setup: Setup,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.nowMs = clock.now();
    this.secondMs = floorTo(this.nowMs, 1000);
    this.batteries = setup.ders.map(
      (der, n) =>
        new BatteryInverter(
          der,
          () => this.nowMs,
          (setpointKw) => setup.plant.read(this.secondMs, n, setpointKw),
        ),
    );
    this.pvInverters = setup.ders.map(
      (der, n) =>
        new PvInverter(
          der,
          () => setup.plant.read(this.secondMs, n, 0).pvKw,
          () => this.nowMs,
        ),
    );
  }

  async onApplicationBootstrap(): Promise<void> {
    try {
      await this.listenAsPmus();
      await this.listenAsInverters();
    } catch (error) {
      await this.onModuleDestroy();
      throw new InputError(`The simulator cannot listen: ${messageOf(error)}`, { cause: error });
    }
    this.cancel = this.clock.every(1000, () => this.catchUp());
    const { ders, listenHost } = this.setup;
    this.log.info('simulating', { zones: ders.length, host: listenHost });
  }

  /** Whether every zone's PMU has a client that has asked for data. */
  get heard(): boolean {
    return this.pmus.slice(0, this.setup.ders.length).every((pmu) => pmu.listeners > 0);
  }

  async onModuleDestroy(): Promise<void> {
    this.cancel?.();
    await Promise.all([...this.pmus, ...this.modbusServers].map((server) => server.close()));
  }

  private async listenAsPmus(): Promise<void> {
    const { pmus, listenHost: host } = this.setup;
    const now = (): number => this.clock.now();
    for (const { stream: config, port } of pmus) {
      const header = 'Sunkeel simulator. These are not measurements.';
      this.pmus.push(await PmuServer.listen({ config, host, port, header, now }));
    }
  }

  private async listenAsInverters(): Promise<void> {
    const { ders, listenHost } = this.setup;
    const ports = new Map<number, Map<number, ModbusUnit>>();
    for (const [n, der] of ders.entries()) {
      const played = playedInverters(der);
      if (played.length < (der.inverters?.length ?? 0)) {
        this.log.warn('only one SunSpec "pv", one "battery" and one "meter" are played', {
          der: der.id,
        });
      }
      const meter = new GridMeter(der, () => this.exportKw(n));
      const units = { pv: this.pvInverters[n], battery: this.batteries[n], meter };
      for (const { role, port, unitId } of played) {
        ports.set(
          port,
          (ports.get(port) ?? new Map<number, ModbusUnit>()).set(unitId, units[role]),
        );
      }
    }
    for (const [port, units] of ports) {
      const server = new ModbusServer((unitId) => {
        // A request may overtake a late tick, and must still meet the second that it was made in.
        this.catchUp();
        return units.get(unitId);
      });
      await server.listen(port, listenHost);
      this.modbusServers.push(server);
    }
  }

  private buildingKw(zone: number): number {
    return this.setup.buildings?.[zone]?.kwAt(this.secondMs / 1000) ?? 0;
  }

  private exportKw(zone: number): number {
    const { plant, ders } = this.setup;
    const setpointKw = this.batteries[zone].setpointKw(this.nowMs);
    const { pvKw, batteryKw } = plant.read(this.secondMs, zone, setpointKw);
    return derOutputKw(ders[zone], pvKw, batteryKw) - this.buildingKw(zone);
  }

  /** Plays every second that has ended. */
  private catchUp(): void {
    this.nowMs = this.clock.now();
    const behindMs = floorTo(this.nowMs, 1000) - this.secondMs;
    if (Math.abs(behindMs) > MAX_CATCH_UP_MS) {
      this.log.warn('the clock jumped, and the simulation with it', { seconds: behindMs / 1000 });
      this.secondMs += behindMs;
    }
    for (; this.secondMs + 1000 <= this.nowMs; this.secondMs += 1000) {
      const lastMs = this.secondMs + 999;
      const setpointsKw = this.batteries.map((battery) => battery.setpointKw(lastMs));
      const pvLimitsKw = this.pvInverters.map((inverter) => inverter.limitKw(lastMs));
      const buildingsKw = this.setup.ders.map((_, n) => this.buildingKw(n));
      const samples = this.setup.plant.play(this.secondMs, setpointsKw, pvLimitsKw, buildingsKw);
      for (const [n, pmu] of this.pmus.entries()) {
        if (pmu.listeners === 0) continue;
        pmu.send(this.setup.framesOf(this.setup.pmus[n].stream, this.secondMs, samples[n]));
      }
    }
  }
}
