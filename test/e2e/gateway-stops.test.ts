import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { limitsOf, parseGatewayConfig, parseSite, placesOf } from '@sunkeel/contracts';
import { startGateway } from '../../apps/gateway/src/index.js';
import { LocalStopFiles } from '../../apps/gateway/src/local-stop.js';
import { commandAt } from '../../apps/gateway/src/testing/commands.js';
import { serviceContext } from '../support/context.js';
import { gatewayRig, soon } from '../support/gateway-rig.js';

type Rig = Awaited<ReturnType<typeof gatewayRig>>;
const limitsIn = ({ site }: Rig) => limitsOf(placesOf(parseSite(site)).get('der-a')!);

/** A gateway whose battery is discharging after a fall of PV. */
async function discharging(policy: 'paper' | 'adaptive' = 'paper') {
  const rig = await gatewayRig({ policy });
  await rig.start();
  await rig.send({ windowSeconds: 60, limits: limitsIn(rig), release: false });
  await rig.play(5);
  // Under adaptive, such a jump is believed at its second reading.
  await rig.second(20);
  expect((await rig.second()).setpointKw).toBeGreaterThan(50);
  return rig;
}

it('takes a stop that looks expired, writes 0 kW before the next cycle, and holds it until a release', async () => {
  const rig = await discharging();
  const past = { issuedAt: '2024-07-17T13:00:00Z', expiresAt: '2024-07-17T13:02:00Z' };
  expect(await rig.send({ sequence: 2, action: 'stop', ...past })).toMatchObject({
    status: 'applied',
  });
  await soon(() => expect(rig.batteryKw()).toBe(0));

  expect(await rig.send({ sequence: 3, release: false })).toMatchObject({
    refusal: 'unable',
    detail: expect.stringContaining('nobody has released'),
  });
  expect(await rig.second()).toMatchObject({
    state: 'stopped',
    stop: { centre: true, local: null },
  });
  expect(await rig.send({ sequence: 4, release: true })).toMatchObject({ status: 'applied' });
  expect(await rig.second()).toMatchObject({ state: 'leased' });
});

it('takes from the broker a stop that it missed, and not again after the release', async () => {
  const rig = await discharging();
  await rig.stop();
  await rig.keepStop(commandAt(rig.clock.now(), { sequence: 2, action: 'stop' }));
  await rig.start();
  await soon(() =>
    expect(rig.heard('ack').at(-1)).toMatchObject({ sequence: 2, status: 'applied' }),
  );
  expect(await rig.second(10)).toMatchObject({ state: 'stopped', setpointKw: 0 });

  await rig.send({ sequence: 3, release: true });
  await rig.stop();
  await rig.start();
  await soon(() =>
    expect(rig.heard('ack').at(-1)).toMatchObject({ sequence: 2, refusal: 'older' }),
  );
  expect(await rig.second()).toMatchObject({ state: 'leased' });
});

it('takes commands from a broker that refuses it the topic of missed stops', async () => {
  const rig = await gatewayRig();
  rig.refuseSubscriptions('/stop');
  await rig.start();
  expect(await rig.send({ action: 'stop' })).toMatchObject({ status: 'applied' });
});

it('holds a local stop, even an empty one, through commands and a restart', async () => {
  const rig = await discharging();
  writeFileSync(join(rig.stateDir, 'gateway-der-a.stop'), '');
  await soon(() => expect(rig.batteryKw()).toBe(0));
  await rig.send({ sequence: 2, release: true });
  await rig.stop();
  await rig.start();
  expect(await rig.second()).toMatchObject({
    state: 'stopped',
    setpointKw: 0,
    stop: { centre: false, local: { actor: 'unknown' } },
  });
});

it('keeps both kinds of stop when its DER is renamed', async () => {
  const rig = await discharging();
  await rig.send({ sequence: 2, action: 'stop' });
  new LocalStopFiles(rig.stateDir, 'der-a').writeStop({ actor: 'crew', reason: '' });
  await rig.stop();
  rig.site.feeders[0].zones[0].der!.id = 'roof';
  const gateway = await startGateway(serviceContext(rig.site, rig.env, rig.clock));
  await rig.clock.advance(1);
  await gateway.close();

  const [files, ...others] = LocalStopFiles.allIn(rig.stateDir);
  expect([files.der, others]).toEqual(['roof', []]);
  expect(files.readStatus()).toMatchObject({
    centre: true,
    local: expect.any(String),
    problem: null,
  });
});

it("stops discharging at the centre's new minimum charge, and keeps a stricter limit of its own", async () => {
  const rig = await discharging();
  await rig.send({
    renewal: 1,
    windowSeconds: 60,
    limits: { ...limitsIn(rig), minSoc: 0.6, batteryKw: 500 },
  });
  await rig.second(100);
  expect(await rig.second(0)).toMatchObject({
    setpointKw: 0,
    limitedBy: 'min-soc',
    limits: { minSoc: 0.6, batteryKw: 200 },
  });
});

it('makes no step when the limits change in a ramp', async () => {
  const rig = await discharging('adaptive');
  const before = (await rig.play(3)).at(-1)!.setpointKw!;
  await rig.send({
    renewal: 1,
    windowSeconds: 60,
    limits: { ...limitsIn(rig), rampLimitPercentPerMinute: 5 },
  });
  expect(Math.abs((await rig.second()).setpointKw! - before)).toBeLessThan(10);
});

it('with only its inverters, writes nothing until a command brings the limits', async () => {
  const rig = await gatewayRig();
  const { id, sunspec } = rig.site.feeders[0].zones[0].der!;
  const { site, ownLimits } = parseGatewayConfig(
    { der: { id, sunspec, maxSoc: 0.8 } },
    'gateway.yaml',
  );
  const gateway = await startGateway(
    { ...serviceContext(rig.site, rig.env, rig.clock), site },
    ownLimits,
  );
  await soon(() => expect(rig.heard('status')).toHaveLength(1));
  expect(await rig.send()).toMatchObject({
    refusal: 'unable',
    detail: expect.stringContaining('no limits'),
  });
  expect(await rig.second()).toMatchObject({ state: 'monitoring', pvKw: 100, limits: null });
  expect(rig.writes).toEqual([]);

  await rig.send({ limits: limitsIn(rig) });
  expect(await rig.second()).toMatchObject({
    state: 'leased',
    limits: { ...limitsIn(rig), maxSoc: 0.8 },
  });
  // Ten seconds' mean of 100 kW and 0 kW lies between them.
  expect((await rig.second(0)).setpointKw).toBeGreaterThan(40);
  await gateway.close();
});
