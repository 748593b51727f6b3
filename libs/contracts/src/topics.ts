import type { z } from 'zod';
import { phasorBlockMessageSchema } from './analytics/blocks.js';
import { findingViewSchema } from './analytics/findings.js';
import { dispatchMessageSchema, targetMessageSchema } from './messages/dispatch.js';
import {
  ackMessageSchema,
  commandMessageSchema,
  statusMessageSchema,
  stopMessageSchema,
  telemetryMessageSchema,
} from './messages/gateway.js';
import { gridAlarmSchema } from './messages/grid-alarm.js';
import { serviceHealthSchema } from './messages/health.js';
import { meterReadingSchema, pmuHealthSchema } from './messages/metering.js';
import { sampleBatchSchema, zoneSampleMessageSchema } from './messages/samples.js';

/** Every MQTT topic below the site's prefix, with its payload and delivery. */
export const TOPICS = {
  command: { path: 'der/{der}/command', schema: commandMessageSchema, qos: 1, retain: false },
  stop: { path: 'der/{der}/stop', schema: stopMessageSchema, qos: 1, retain: true },
  target: { path: 'der/{der}/target', schema: targetMessageSchema, qos: 0, retain: false },
  ack: { path: 'der/{der}/ack', schema: ackMessageSchema, qos: 1, retain: false },
  telemetry: { path: 'der/{der}/telemetry', schema: telemetryMessageSchema, qos: 0, retain: false },
  status: { path: 'der/{der}/status', schema: statusMessageSchema, qos: 1, retain: true },
  meter: { path: 'meter/{meter}/power', schema: meterReadingSchema, qos: 1, retain: false },
  gridAlarm: { path: 'scada/alarm', schema: gridAlarmSchema, qos: 1, retain: false },
  power: {
    path: 'feeder/{feeder}/zone/{zone}/power',
    schema: zoneSampleMessageSchema,
    qos: 0,
    retain: false,
  },
  samples: { path: 'feeder/{feeder}/samples', schema: sampleBatchSchema, qos: 0, retain: false },
  dispatch: {
    path: 'feeder/{feeder}/dispatch',
    schema: dispatchMessageSchema,
    qos: 0,
    retain: false,
  },
  phasors: {
    path: 'terminal/{terminal}/phasors',
    schema: phasorBlockMessageSchema,
    qos: 0,
    retain: false,
  },
  finding: { path: 'feeder/{feeder}/finding', schema: findingViewSchema, qos: 0, retain: false },
  pmuHealth: { path: 'pmu/{pmu}/health', schema: pmuHealthSchema, qos: 0, retain: false },
  serviceHealth: {
    path: 'service/{service}/health',
    schema: serviceHealthSchema,
    qos: 0,
    retain: false,
  },
} as const;

export type TopicName = keyof typeof TOPICS;
export type Payload<Name extends TopicName> = z.infer<(typeof TOPICS)[Name]['schema']>;

type Placeholders<Path> = Path extends `${string}{${infer Key}}${infer Rest}`
  ? Key | Placeholders<Rest>
  : never;

/** The values of a topic's variable levels. */
export type Address<Name extends TopicName> = Record<
  Placeholders<(typeof TOPICS)[Name]['path']>,
  string
>;

/** The topic for an address. A level that the address leaves out becomes the wildcard `+`. */
export function topicOf<Name extends TopicName>(
  prefix: string,
  name: Name,
  address: Partial<Address<Name>>,
): string {
  const levels = address as Record<string, string | undefined>;
  return `${prefix}/${TOPICS[name].path.replace(/\{(\w+)\}/g, (_, key: string) => levels[key] ?? '+')}`;
}
