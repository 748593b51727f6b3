import { once } from 'node:events';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { BrokerAccounts, startBroker } from '@sunkeel/embedded';
import { scratchFolder } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { listen } from '../support/mqtt.js';

const folder = scratchFolder();

it('cuts off a subscriber that stops reading, and holds up no command for it', async () => {
  const accounts = new BrokerAccounts(join(folder, 'accounts'));
  for (const name of ['watch', 'der1']) await accounts.set(name, 'secret');
  const broker = await startBroker({
    topicPrefix: 's',
    accounts,
    host: '127.0.0.1',
    port: 0,
    tls: null,
  });
  const urlOf = (name: string) => broker.url.replace('://', `://${name}:secret@`);
  const centre = await connectAsync(broker.centreUrl);
  const gateway = await listen(urlOf('der1'), 's/der/der1/command');
  const stalled = await connectAsync(urlOf('watch'), { reconnectPeriod: 0 });
  onTestFinished(async () => {
    await Promise.all([centre.endAsync(true), stalled.endAsync(true), gateway.stop()]);
    await broker.stop();
  });
  await stalled.subscribeAsync('s/#');
  stalled.stream.unpipe().pause();

  // More than the sockets' buffers hold. The broker's own time-out for a full socket is a minute.
  for (let n = 0; n < 200; n++) centre.publish('s/filler', Buffer.alloc(100_000));
  centre.publish('s/der/der1/command', 'stop', { qos: 1 });
  await eventually(() => expect(gateway.heard).toHaveLength(1), 20_000);
  await new Promise((resolve) => setTimeout(resolve, 2000));
  await once(stalled.stream.resume(), 'close');
});
