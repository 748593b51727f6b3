import { expect, it, onTestFinished } from 'vitest';
import type { CommandMessage, OrderAnswer, WindowView } from '@sunkeel/contracts';
import { startController } from '../../apps/controller/src/index.js';
import { Centre } from '../support/centre.js';
import { eventually } from '../support/eventually.js';
import { listen, startOpenBroker } from '../support/mqtt.js';
import { scriptedGateway } from '../support/scripted-gateway.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const STOP = { der: 'der-a', action: 'stop' };

/** Waits until the broker gives this to a gateway of der-a that connects. */
function expectKept(expected: object | null) {
  return eventually(async () => {
    const late = await listen(centre.broker.url, 'sunkeel/v1/der/der-a/stop');
    onTestFinished(late.stop);
    const kept = await eventually(() => {
      expect(late.heard[0].retained).toBe(true);
      return late.json<{ command: CommandMessage | null }>('/stop')[0];
    }, 1000);
    expect(kept).toMatchObject({ command: expected });
  });
}

it('sends a stop before the answer, so that the centre may then go down', async () => {
  await centre.open(siteOf(['a'], { mode: 'automatic' }));
  const gateway = await scriptedGateway(centre.broker.url, 'der-a');
  onTestFinished(() => gateway.abandon());
  await eventually(async () =>
    expect((await centre.api.all<WindowView>('/windows'))[0].gateway.telemetry).not.toBeNull(),
  );
  await centre.api.ok('PUT', '/ders/der-a/stop');
  await centre.stopAll();

  await eventually(() => expect(gateway.orders()).toContain('stop'));
});

it.each(['automatic', 'shadow'] as const)(
  "leaves an offline gateway's stop with the broker, until its release into %s",
  async (mode) => {
    await centre.open(siteOf(['a'], { mode }));
    await centre.start(startController);
    await centre.api.ok('PUT', '/ders/der-a/stop');
    await expectKept(STOP);

    await centre.api.ok('DELETE', '/ders/der-a/stop');
    await expectKept(null);
  },
);

it('says that the broker is away, and waits for it before shutting down', async () => {
  await centre.open(siteOf(['a'], { mode: 'automatic' }));
  await centre.broker.stop();
  const { notice } = await centre.api.ok<OrderAnswer>('PUT', '/ders/der-a/stop');
  expect(notice).toContain('The broker does not answer');

  const down = centre.stopAll();
  centre.broker = await startOpenBroker(centre.broker.port);
  await down;

  await expectKept(STOP);
});
