import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { AlarmView } from '@sunkeel/contracts';
import { scratchFolder } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { eventually } from '../support/eventually.js';

const SECRET = 'the-secret-of-the-hook';
const folder = scratchFolder();
const posts: { status: number; path?: string; headers: IncomingHttpHeaders; body: string }[] = [];
let status = 500;
const receiver = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  posts.push({ status, path: request.url, headers: request.headers, body });
  if (status === 0) response.destroy();
  else response.writeHead(status, { location: '/moved' }).end();
});
let deployment: Deployment;

beforeAll(async () => {
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const { port } = receiver.address() as AddressInfo;
  deployment = await Deployment.create(folder, (site) =>
    site.replace('mode: automatic', 'mode: shadow'),
  );
  deployment.extraEnvironment = {
    SUNKEEL_WEBHOOK_URL: `http://hook:hidden-word@127.0.0.1:${port}/hidden-path`,
    SUNKEEL_WEBHOOK_SECRET: SECRET,
    SUNKEEL_LOG_LEVEL: 'debug',
  };
  await deployment.startServers();
  await Promise.all(['api', 'controller', 'pdc'].map((name) => deployment.start(name)));
});

afterAll(async () => {
  await deployment.stop();
  receiver.close().closeAllConnections();
});

it("posts a PMU's alarm in order and signed, through refusals, a restart and an emptied Redis", async () => {
  const { api } = deployment;
  const postsOf = (answer: number) =>
    posts.filter(
      (post) => post.status === answer && JSON.parse(post.body).alarm.subject === 'pmu1',
    );
  // No simulator runs, so the pdc finds its PMUs away.
  for (const refusal of [0, 307]) {
    status = refusal;
    await eventually(() => expect(postsOf(refusal)).not.toEqual([]));
  }
  const alarm = (await api.all<AlarmView>('/alarms')).find(({ subject }) => subject === 'pmu1')!;
  expect(alarm).toMatchObject({ kind: 'pmu-offline', feeder: 'demo' });

  await Promise.all(['controller', 'pdc'].map((name) => deployment.processes.get(name)!.stop()));
  await api.ok('PUT', `/alarms/${alarm.id}/acknowledgement`);
  const redis = new Redis(deployment.environmentOf('controller').SUNKEEL_REDIS_URL);
  await redis.flushall().finally(() => redis.disconnect());
  status = 204;
  await Promise.all(['controller', 'pdc', 'simulator'].map((name) => deployment.start(name)));

  await eventually(() =>
    expect(postsOf(204).map(({ body }) => JSON.parse(body).type)).toEqual([
      'alarm.raised',
      'alarm.acknowledged',
      'alarm.cleared',
    ]),
  );
  for (const { path, headers, body } of posts) {
    expect(path).toBe('/hidden-path');
    expect(headers).toMatchObject({
      authorization: `Basic ${btoa('hook:hidden-word')}`,
      'x-sunkeel-signature': `sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`,
    });
  }
  expect(deployment.logs).toContain('webhook post failed');
  expect(deployment.logs).not.toMatch(new RegExp(`hidden-|${SECRET}`));
});
