import { connectAsync, type IClientOptions } from 'mqtt';
import { expect } from 'vitest';
import { eventually } from './eventually.js';

export interface GuardedBroker {
  url: string;
  /** Of the accounts `sunkeel`, `der1`, `der2`, `scada` and `watch`. */
  passwords: Record<string, string>;
  options?: IClientOptions;
}

/** Either broker must keep each account to its own topics. */
export async function expectAccountsKeptApart({ url, passwords, options }: GuardedBroker) {
  const login = (username?: string, password = passwords[username!]) =>
    connectAsync(url, { ...options, username, password, reconnectPeriod: 0 }, false);
  const listener = async (account: string) => {
    const client = await login(account);
    const topics: string[] = [];
    client.on(
      'message',
      (topic, text) =>
        void (String(text) === 'probe' && topics.push(topic.replace('sunkeel/v1/', ''))),
    );
    await client.subscribeAsync('sunkeel/v1/#');
    return { client, topics };
  };
  /** A broker may answer a forbidden message by dropping it, or the connection. */
  const send = async (account: string, topic: string) => {
    const client = await login(account);
    await new Promise<unknown>((resolve) =>
      client
        .once('close', () => resolve(null))
        .publish(`sunkeel/v1/${topic}`, 'probe', { qos: 1 }, resolve),
    );
    await client.endAsync(true);
  };

  await expect(login()).rejects.toThrow(/not authorized/i);
  await expect(login('der1', passwords.der2)).rejects.toThrow(/not authorized/i);
  const [watch, der1] = [await listener('watch'), await listener('der1')];
  const forbidden = [
    ['der1', 'der/der1/command'],
    ['der1', 'der/der1/stop'],
    ['der1', 'der/der2/ack'],
    ['der1', 'scada/alarm'],
    ['der1', 'feeder/f1/zone/z1/power'],
    ['scada', 'der/der1/command'],
    ['watch', 'der/der1/command'],
  ];
  const allowed = [
    ['der1', 'der/der1/ack'],
    ['der2', 'der/der2/telemetry'],
    ['scada', 'scada/alarm'],
    ['sunkeel', 'der/der2/command'],
    ['sunkeel', 'der/der1/command'],
    ['sunkeel', 'der/der2/stop'],
    ['sunkeel', 'der/der1/stop'],
  ];
  for (const [account, topic] of [...forbidden, ...allowed]) await send(account, topic);

  await eventually(() => {
    expect(watch.topics).toEqual(allowed.map(([, topic]) => topic));
    expect(der1.topics).toEqual(['der/der1/command', 'der/der1/stop']);
  }, 20_000);
  await Promise.all([watch, der1].map(({ client }) => client.endAsync(true)));
}
