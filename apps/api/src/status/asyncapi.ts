import { z } from 'zod';
import { type TopicName, TOPICS } from '@sunkeel/contracts';
import { VERSION } from '@sunkeel/platform';

interface Channel {
  /** Seen from Sunkeel's centre. */
  action: 'send' | 'receive';
  summary: string;
}

/** The topics that other people's equipment uses. The rest pass between Sunkeel's own services. */
const PUBLIC_TOPICS = {
  command: { action: 'send', summary: 'A lease on a smoothing window, or a stop' },
  stop: { action: 'send', summary: 'The stop in force, kept for a gateway that connects later' },
  target: {
    action: 'send',
    summary: "A DER's output for the next seconds, under a feeder's limit",
  },
  ack: { action: 'receive', summary: "A gateway's answer to each command message" },
  telemetry: { action: 'receive', summary: "A gateway's readings, once a second" },
  status: { action: 'receive', summary: "A gateway's presence" },
  meter: { action: 'receive', summary: "A zone's power, from a meter" },
  gridAlarm: { action: 'receive', summary: 'A relay or SCADA alarm' },
  power: { action: 'send', summary: "A zone's power, once each reporting period" },
} satisfies Partial<Record<TopicName, Channel>>;

/** The MQTT interface as an AsyncAPI 3 document, made from the schemas that check the messages. */
export function asyncApiDocument(topicPrefix: string): object {
  const topics = Object.entries(PUBLIC_TOPICS) as [TopicName, Channel][];
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'Sunkeel',
      version: VERSION,
      description: 'MQTT 3.1.1. Times are ISO 8601. Ignore keys that you do not know.',
    },
    defaultContentType: 'application/json',
    channels: Object.fromEntries(topics.map(([name]) => [name, channelOf(topicPrefix, name)])),
    operations: Object.fromEntries(
      topics.map(([name, { action, summary }]) => {
        const { qos, retain } = TOPICS[name];
        const channel = { $ref: `#/channels/${name}` };
        return [name, { action, summary, channel, bindings: { mqtt: { qos, retain } } }];
      }),
    ),
  };
}

function channelOf(topicPrefix: string, name: TopicName): object {
  const { path, schema } = TOPICS[name];
  const levels = [...path.matchAll(/\{(\w+)\}/g)].map(([, level]) => level);
  return {
    address: `${topicPrefix}/${path}`,
    parameters: Object.fromEntries(
      levels.map((level) => [level, { description: `The id of the ${level} in the site file` }]),
    ),
    messages: { [name]: { payload: z.toJSONSchema(schema, { target: 'draft-7', io: 'input' }) } },
  };
}
