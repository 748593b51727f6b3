import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import {
  type Address,
  messageOf,
  type Payload,
  required,
  type TopicName,
  topicOf,
  TOPICS,
} from '@sunkeel/contracts';
import { Health } from '../observation/health.js';
import { Log } from '../observation/log.js';
import { Metrics } from '../observation/metrics.js';
import { ServiceContext } from '../service/context.js';
import { addressIn, decodePayload } from './decoding.js';

const KEEPALIVE_SECONDS = 5;
const RECONNECT_MS = 1000;
const CONNECT_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;
/** A broker that ends this many connections in a row, each this soon, is refusing something. */
const SHORT_CONNECTIONS = 3;
const SHORT_CONNECTION_MS = 3000;
const CAUSES = {
  unanswered:
    'the broker closes the connection without an answer. If that is its TLS port, SUNKEEL_MQTT_URL must start with mqtts://',
  cutShort:
    "the broker closes each connection at once. The account in SUNKEEL_MQTT_URL probably may not use this service's topics",
};
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;

/** The codes with which a broker refuses a user name or a password, in MQTT 3.1.1. */
const REFUSED_LOGIN: unknown[] = [4, 5];

function causeOf(error: Error & { code?: unknown }): string {
  if (!REFUSED_LOGIN.includes(error.code)) return messageOf(error);
  return `${error.message}. Check the account and its password in SUNKEEL_MQTT_URL`;
}

export const LAST_WILL = Symbol('LastWill');

/** The broker marks this DER's gateway offline when the connection dies. */
export interface LastWill {
  der: string;
}

export interface Delivery<Name extends TopicName> {
  address: Address<Name>;
  /** The broker kept the message from earlier; it was not just sent. */
  retained: boolean;
}

export type Handler<Name extends TopicName> = (
  payload: Payload<Name>,
  delivery: Delivery<Name>,
) => Promise<void> | void;

interface Subscription {
  filter: string;
  qos: 0 | 1;
  optional: boolean;
  receive(topic: string, bytes: Buffer, retained: boolean): void;
}

/**
 * The service's MQTT connection. It connects in the background and for ever. Nothing is kept to be
 * sent later: what matters is in Postgres, and its owner publishes it again.
 */
@Injectable()
export class Bus implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly client: MqttClient;
  private readonly prefix: string;
  private readonly subscriptions: Subscription[] = [];
  private readonly connectListeners: (() => void)[] = [];
  private readonly refused;
  private readonly dropped;
  private problem: string | null = 'not connected yet';
  /** The message that is being handed to its subscribers. */
  private decoded: { payload: unknown } | undefined;
  /** Of the present attempt. */
  private connectedAtMs: number | null = null;
  private failed = false;
  private shortConnections = 0;
  private loggedCause: string | null = null;

  constructor(
    { site, env }: ServiceContext,
    @Inject(LAST_WILL) will: LastWill | null,
    private readonly log: Log,
    metrics: Metrics,
    health: Health,
  ) {
    this.prefix = site.topicPrefix;
    this.refused = metrics.counter('messages_refused_total', 'Malformed MQTT messages', ['topic']);
    this.dropped = metrics.counter('messages_dropped_total', 'MQTT messages not sent', ['topic']);
    this.client = connect(required(env, 'SUNKEEL_MQTT_URL'), {
      clientId: `sunkeel-${health.service}-${health.instance}`,
      manualConnect: true,
      keepalive: KEEPALIVE_SECONDS,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      connectTimeout: CONNECT_TIMEOUT_MS,
      resubscribe: false,
      queueQoSZero: false,
      ca: env.SUNKEEL_MQTT_CA_FILE && readFileSync(env.SUNKEEL_MQTT_CA_FILE),
      will: will ? this.offlineNotice(will) : undefined,
    });
    this.client.on('connect', () => void this.resume());
    this.client.on('close', () => {
      this.forgetUnsent();
      if (!this.client.disconnecting) this.explainClose();
    });
    this.client.on('error', (error) => this.fail(causeOf(error)));
    this.client.on('message', (topic, bytes, { retain }) => {
      this.decoded = undefined;
      for (const subscription of this.subscriptions) subscription.receive(topic, bytes, retain);
    });
    health.check('broker', () => this.problem ?? (this.cutShort ? CAUSES.cutShort : null));
  }

  /** Connected, with every subscription in place. */
  get ready(): boolean {
    return this.problem === null;
  }

  onApplicationBootstrap(): void {
    this.client.connect();
  }

  async onApplicationShutdown(): Promise<void> {
    const deadline = setTimeout(() => this.client.stream.destroy(), CLOSE_TIMEOUT_MS);
    await this.client.endAsync(!this.client.connected);
    clearTimeout(deadline);
  }

  /** Called after each connect, once the subscriptions are in place. */
  onConnect(listener: () => void): void {
    this.connectListeners.push(listener);
    if (this.ready) listener();
  }

  /** False when the message was dropped because the broker is away or not reading. */
  publish<Name extends TopicName>(
    name: Name,
    address: Address<Name>,
    payload: Payload<Name>,
  ): boolean {
    if (!this.client.connected || this.client.stream.writableLength > MAX_UNSENT_BYTES) {
      this.dropped.inc({ topic: name });
      return false;
    }
    const { qos, retain } = TOPICS[name];
    const topic = topicOf(this.prefix, name, address);
    const text = JSON.stringify(payload);
    // At QoS 0 a callback learns of no loss, and costs a listener on the socket for each message.
    if (qos === 0) this.client.publish(topic, text, { retain });
    else {
      this.client.publish(topic, text, { qos, retain }, (error) => {
        if (error) this.dropped.inc({ topic: name });
      });
    }
    return true;
  }

  /**
   * A level left out of `address` matches anything. Malformed messages are counted and refused. If
   * the broker refuses an `optional` subscription, the service goes on without it.
   */
  subscribe<Name extends TopicName>(
    name: Name,
    address: Partial<Address<Name>>,
    handler: Handler<Name>,
    { optional = false } = {},
  ): void {
    const filter = topicOf(this.prefix, name, address);
    const match = addressIn(this.prefix, name, address);
    const deliver = async (
      topic: string,
      bytes: Buffer,
      delivery: Delivery<Name>,
    ): Promise<void> => {
      const payload = this.decode(name, topic, bytes) as Payload<Name> | null;
      try {
        if (payload !== null) await handler(payload, delivery);
      } catch (error) {
        this.log.warn(`could not handle a ${name} message`, { topic, cause: messageOf(error) });
      }
    };
    const receive = (topic: string, bytes: Buffer, retained: boolean): void => {
      const found = match(topic);
      if (found) void deliver(topic, bytes, { address: found, retained });
    };
    this.subscriptions.push({ filter, qos: TOPICS[name].qos, optional, receive });
    if (this.client.connected) this.client.subscribe(filter, { qos: TOPICS[name].qos }, () => {});
  }

  /** Counts a message that is well formed and still unusable, such as one for an unknown zone. */
  refuse(name: TopicName, cause: string, topic?: string): void {
    this.refused.inc({ topic: name });
    this.log.warn(`refused a ${name} message`, { topic, cause });
  }

  /** Null for a malformed message. One that has several subscribers is decoded, or refused, once. */
  private decode(name: TopicName, topic: string, bytes: Buffer): unknown {
    if (this.decoded === undefined) {
      const result = decodePayload(name, bytes);
      if (!result.ok) this.refuse(name, result.cause, topic);
      this.decoded = { payload: result.ok ? result.payload : null };
    }
    return this.decoded.payload;
  }

  private offlineNotice({ der }: LastWill): IClientOptions['will'] {
    const payload: Payload<'status'> = { online: false };
    const topic = topicOf(this.prefix, 'status', { der });
    return { topic, payload: JSON.stringify(payload), qos: 1, retain: true };
  }

  /** The last few connections were cut short, and the present one has not yet outlasted them. */
  private get cutShort(): boolean {
    const lastedMs = performance.now() - (this.connectedAtMs ?? Infinity);
    return this.shortConnections >= SHORT_CONNECTIONS && lastedMs < SHORT_CONNECTION_MS;
  }

  /** Two mistakes of set-up end a connection with no error at all. */
  private explainClose(): void {
    if (this.connectedAtMs !== null) {
      const short = performance.now() - this.connectedAtMs < SHORT_CONNECTION_MS;
      this.shortConnections = short ? this.shortConnections + 1 : 0;
      if (this.cutShort) this.fail(CAUSES.cutShort);
    } else if (!this.failed) this.fail(CAUSES.unanswered);
    this.connectedAtMs = null;
    this.failed = false;
  }

  private async resume(): Promise<void> {
    this.connectedAtMs = performance.now();
    // Nagle's algorithm would add some 40 ms to each hop.
    (this.client.stream as Socket).setNoDelay(true);
    try {
      await this.askFor(this.subscriptions.filter(({ optional }) => !optional));
    } catch (error) {
      return this.fail(`could not subscribe: ${messageOf(error)}`);
    }
    const extras = this.subscriptions.filter(({ optional }) => optional);
    this.askFor(extras).catch((error: unknown) => {
      const topics = extras.map(({ filter }) => filter).join(', ');
      this.log.warn(`could not subscribe to ${topics}`, { cause: messageOf(error) });
    });
    this.problem = null;
    if (!this.cutShort) {
      this.log.info('connected to the broker');
      this.loggedCause = null;
    }
    for (const listener of this.connectListeners) listener();
  }

  private async askFor(subscriptions: readonly Subscription[]): Promise<void> {
    if (subscriptions.length === 0) return;
    await this.client.subscribeAsync(
      Object.fromEntries(subscriptions.map(({ filter, qos }) => [filter, { qos }])),
    );
  }

  /** The client would send unconfirmed messages again after a reconnect, by when they are stale. */
  private forgetUnsent(): void {
    this.problem ??= 'connection lost';
    for (const id of Object.keys(this.client.outgoing))
      this.client.removeOutgoingMessage(Number(id));
  }

  private fail(cause: string): void {
    this.problem = cause;
    this.failed = true;
    if (cause !== this.loggedCause)
      this.log.warn(`no connection to the broker: ${cause}`, { cause });
    this.loggedCause = cause;
  }
}
