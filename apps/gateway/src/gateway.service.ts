import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
  type OnModuleInit,
} from '@nestjs/common';
import {
  CENTRE_ACCOUNT,
  type CommandMessage,
  type DerConfig,
  messageOf,
  type TelemetryMessage,
} from '@sunkeel/contracts';
import { DerEquipment } from '@sunkeel/inverters';
import {
  Bus,
  type Cancel,
  Clock,
  type Handler,
  Health,
  Log,
  Metrics,
  ServiceContext,
} from '@sunkeel/platform';
import { Agent, MAX_TEXT } from './agent/agent.js';
import { StateFile } from './state-file.js';

export const DER = Symbol('Der');

/** Inverters have refreshed their registers by then, and most of the second is still ahead. */
const PHASE_MS = 100;
const STUCK_AFTER_MS = 30_000;

/** Joins the agent to the clock, the broker and its state file. */
@Injectable()
export class GatewayService implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  onTelemetry: ((telemetry: TelemetryMessage) => void) | undefined;
  private readonly der: string;
  private accountProblem: string | null;
  private readonly commands;
  private readonly cycles;
  private cancel: Cancel | undefined;
  private running: Promise<void> | undefined;
  private last: TelemetryMessage | undefined;
  private lastAtMs = performance.now();
  private tooSlow: string | null = null;
  private closing = false;
  private hearsTargets = false;
  private onRampedOut: (() => void) | undefined;

  constructor(
    @Inject(DER) private readonly config: DerConfig,
    private readonly agent: Agent,
    private readonly equipment: DerEquipment,
    private readonly stateFile: StateFile,
    private readonly bus: Bus,
    private readonly clock: Clock,
    private readonly log: Log,
    metrics: Metrics,
    health: Health,
    { env }: ServiceContext,
  ) {
    const der = (this.der = config.id);
    this.accountProblem = accountProblem(der, env.SUNKEEL_MQTT_URL);
    if (this.accountProblem) log.warn(this.accountProblem, { der });
    health.check('account', () => this.accountProblem);
    this.commands = metrics.counter('gateway_commands_total', 'Commands answered', ['outcome']);
    this.cycles = metrics.counter('gateway_cycles_total', 'Cycles of the fast loop', ['outcome']);
    health.check('inverters', () => this.last?.fault ?? null);
    health.check('state file', () => stateFile.problem);
    health.check('cycle', () =>
      performance.now() - this.lastAtMs > STUCK_AFTER_MS ? 'makes no progress' : null,
    );
    bus.subscribe('command', { der }, (command, { retained }) => this.answer(command, retained));
    this.listenForMissedStops();
    bus.onConnect(() => bus.publish('status', { der }, { online: !this.closing }));
  }

  /** Before the broker is dialled, so that the first command already gets a true answer. */
  async onModuleInit(): Promise<void> {
    await Promise.all([this.equipment.readPvKw(), this.equipment.readBattery()]);
  }

  onApplicationBootstrap(): void {
    const periodMs = 1000 * (this.config.cycleSeconds ?? 1);
    const tick = (tickMs: number): Promise<void> => this.inTurn(() => this.cycle(tickMs));
    this.cancel = this.clock.every(periodMs, tick, PHASE_MS % periodMs);
  }

  /** Brings a stop to the battery now. It follows the cycle in hand, which may be about to write. */
  halt(): void {
    if (!this.closing) void this.inTurn(() => this.agent.halt());
  }

  /** Resolves when the battery is at 0 kW. Commands are answered meanwhile, so a stop still acts. */
  async rampOut(): Promise<void> {
    this.agent.rampOut();
    if (this.agent.rampedOut) return;
    this.log.info(
      `ramping ${this.config.batteryKw > 0 ? 'the battery' : 'the limit on the PV'} out before the shutdown; signal again to skip that`,
      {
        der: this.der,
        setpointKw: this.last?.setpointKw,
      },
    );
    await new Promise<void>((resolve) => (this.onRampedOut = resolve));
  }

  async onModuleDestroy(): Promise<void> {
    this.closing = true;
    this.cancel?.();
    await this.running;
    const fault = await this.agent.park();
    if (fault !== null) this.log.warn('could not bring the battery to rest', { cause: fault });
    this.equipment.close();
    await this.stateFile.save(this.agent.held);
    this.bus.publish('status', { der: this.der }, { online: false });
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    return (this.running = this.running?.then(work) ?? work());
  }

  private async answer(command: CommandMessage, retained: boolean): Promise<void> {
    const { agent, der, stateFile } = this;
    if (this.closing) return;
    if (command.der !== der) return this.bus.refuse('command', `it is for the DER ${command.der}`);
    this.accountProblem = null;
    const wasStopped = agent.stopped;
    const ack = agent.receive(command, retained);
    if (agent.stopped && !wasStopped) this.halt();
    const saved = stateFile.save(agent.held);
    // Only a stop waits for the disk: once it is acknowledged, a power cut must not undo it.
    if (command.action === 'stop' && ack.status === 'applied') {
      await saved;
      if (stateFile.problem !== null) ack.detail = stateFile.problem.slice(0, MAX_TEXT);
    }
    this.commands.inc({ outcome: ack.refusal ?? ack.status });
    this.bus.publish('ack', { der }, ack);
    const { sequence, action, windowSeconds } = command;
    if (ack.status === 'applied') {
      if (command.renewal === 0)
        this.log.info('took a command', { der, sequence, action, windowSeconds });
    } else if (ack.refusal !== 'repeated') {
      this.log.warn(`refused a command as ${ack.refusal}`, { der, sequence, detail: ack.detail });
    }
  }

  /** A stop that is sent while the gateway is connected comes as a command, so only a kept one counts. */
  private listenForMissedStops(): void {
    const onStop: Handler<'stop'> = async ({ command }, { retained }) => {
      if (command && retained) await this.answer(command, false);
    };
    // A broker that was set up for an older centre may refuse the topic.
    this.bus.subscribe('stop', { der: this.der }, onStop, { optional: true });
  }

  /** Not sooner, since a broker that was set up for an older centre may refuse the topic. */
  private listenForTargets(): void {
    if (this.hearsTargets || !this.agent.dispatched) return;
    this.hearsTargets = true;
    this.bus.subscribe('target', { der: this.der }, (target, { retained }) => {
      if (!retained) this.agent.targets.receive(target);
    });
  }

  private async cycle(tickMs: number): Promise<void> {
    this.listenForTargets();
    const { der, stateFile } = this;
    try {
      const telemetry = await this.agent.cycle(tickMs);
      if (telemetry.time !== this.last?.time) this.bus.publish('telemetry', { der }, telemetry);
      this.cycles.inc({ outcome: telemetry.fault === null ? 'good' : 'fault' });
      this.narrate(telemetry);
      this.onTelemetry?.(telemetry);
    } catch (error) {
      this.cycles.inc({ outcome: 'error' });
      this.log.warn('a cycle failed', { der, cause: messageOf(error) });
    }
    if (this.agent.rampedOut) this.onRampedOut?.();
    if (stateFile.problem === null) return;
    this.log.warn(stateFile.problem, { der });
    void stateFile.save(this.agent.held);
  }

  private narrate(telemetry: TelemetryMessage): void {
    const { der, last } = this;
    const { state, windowSeconds, fault } = telemetry;
    if (state !== last?.state) this.log.info(`the state is ${state}`, { der, windowSeconds });
    if (fault !== null) this.log.warn('the inverters have a fault', { der, fault });
    else if (last?.fault) this.log.info('the fault has cleared', { der });
    const { tooSlow } = this.agent;
    if (tooSlow !== null && tooSlow !== this.tooSlow) this.log.warn(tooSlow, { der });
    this.tooSlow = tooSlow;
    this.last = telemetry;
    this.lastAtMs = performance.now();
  }
}

/** Mosquitto drops what an account may not publish without a word. A command that arrives clears this. */
function accountProblem(der: string, url = 'mqtt://'): string | null {
  const account = new URL(url).username;
  if (account === '' || account === der || account === CENTRE_ACCOUNT) return null;
  return `SUNKEEL_MQTT_URL has the account "${account}", and the broker keeps the topics of ${der} for the account "${der}"`;
}
