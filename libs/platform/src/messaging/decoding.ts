import {
  type Address,
  describeProblem,
  type Payload,
  type TopicName,
  topicOf,
  TOPICS,
} from '@sunkeel/contracts';

export const MAX_MESSAGE_BYTES = 1024 * 1024;

type Decoded<Name extends TopicName> =
  { ok: true; payload: Payload<Name> } | { ok: false; cause: string };

export function decodePayload<Name extends TopicName>(name: Name, bytes: Buffer): Decoded<Name> {
  if (bytes.length > MAX_MESSAGE_BYTES) return { ok: false, cause: 'larger than 1 MiB' };
  let json: unknown;
  try {
    json = JSON.parse(bytes.toString());
  } catch {
    return { ok: false, cause: 'not JSON' };
  }
  const result = TOPICS[name].schema.safeParse(json);
  return result.success
    ? { ok: true, payload: result.data as Payload<Name> }
    : { ok: false, cause: result.error.issues.slice(0, 5).map(describeProblem).join('; ') };
}

/** A function that reads the address from a topic, or gives null when the topic is another's. */
export function addressIn<Name extends TopicName>(
  prefix: string,
  name: Name,
  wanted: Partial<Address<Name>>,
): (topic: string) => Address<Name> | null {
  const fixed = wanted as Record<string, string | undefined>;
  const exact = topicOf(prefix, name, wanted);
  // A detector tries each message against every feeder's subscription.
  if (!exact.includes('+')) return (topic) => (topic === exact ? (wanted as Address<Name>) : null);
  const keys: string[] = [];
  const source = `${prefix}/${TOPICS[name].path}`
    .replace(/\{(\w+)\}/g, (_, key: string) => {
      keys.push(key);
      return `(${fixed[key] ?? '[^/]+'})`;
    })
    .replaceAll('.', '\\.');
  const pattern = new RegExp(`^${source}$`);
  return (topic) => {
    const match = pattern.exec(topic);
    if (!match) return null;
    const address: Record<string, string> = {};
    for (let n = 0; n < keys.length; n++) address[keys[n]] = match[n + 1];
    return address as Address<Name>;
  };
}
