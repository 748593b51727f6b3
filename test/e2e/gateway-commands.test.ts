import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ackMessageSchema, InputError, type TelemetryMessage } from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { startGateway } from '../../apps/gateway/src/index.js';
import { commandAt, LEASE_SECONDS } from '../../apps/gateway/src/testing/commands.js';
import { serviceContext } from '../support/context.js';
import { gatewayRig, soon } from '../support/gateway-rig.js';
import { startOpenBroker } from '../support/mqtt.js';
import { siteOf } from '../support/site.js';

describe('commands', () => {
  test('a command is acknowledged before the next cycle, and replaces the initial window', async () => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 4 } });
    await rig.start();
    await rig.second(100);
    expect(await rig.second(60)).toMatchObject({ state: 'initial', sequence: null, batteryKw: 30 });
    expect(await rig.send({ sequence: 7, windowSeconds: 10 })).toEqual({
      id: 'command-7',
      sequence: 7,
      renewal: 0,
      time: '2024-07-17T14:00:02Z',
      status: 'applied',
      windowSeconds: 10,
    });
    expect(await rig.second(60)).toMatchObject({ state: 'leased', sequence: 7, batteryKw: 32 });
  });

  test('retained, expired, repeated and older commands are refused, and change nothing', async () => {
    const rig = await gatewayRig();
    await rig.publish(JSON.stringify(commandAt(rig.clock.now(), { sequence: 9 })), true);
    await rig.start();
    await soon(() => expect(rig.heard('ack')).toMatchObject([{ refusal: 'retained' }]));
    expect(await rig.second()).toMatchObject({ state: 'initial' });
    await rig.send({ sequence: 5 });
    const acks = [
      await rig.send({ sequence: 6, windowSeconds: 99, expiresAt: '2024-07-17T14:00:00Z' }),
      await rig.send({ sequence: 5, windowSeconds: 99 }),
      await rig.send({ sequence: 4, windowSeconds: 99 }),
    ].map((ack) => ackMessageSchema.parse(ack));
    expect(acks.map(({ refusal }) => refusal)).toEqual(['expired', 'repeated', 'older']);
    expect(acks[0].detail).toContain("the gateway's clock reads 2024-07-17T14:00:01Z");
    expect(await rig.second()).toMatchObject({ sequence: 5, windowSeconds: 10 });
  });

  test("malformed commands and another DER's are dropped, and the gateway goes on", async () => {
    const rig = await gatewayRig();
    await rig.start();
    const command = (fields: object) => JSON.stringify(commandAt(rig.clock.now(), fields));
    for (const text of [
      '',
      '{',
      'null',
      command({ windowSeconds: 0 }),
      command({ der: 'der-b' }),
    ]) {
      await rig.publish(text);
    }
    expect(await rig.send()).toMatchObject({ status: 'applied' });
    expect(rig.heard('ack')).toHaveLength(1);
  });

  test('in shadow nothing is written, at start-up, in a cloud or on the way out', async () => {
    const rig = await gatewayRig({ mode: 'shadow', control: { initialWindowSeconds: 60 } });
    await rig.start();
    await rig.play(3);
    expect(await rig.second(20)).toMatchObject({
      state: 'monitoring',
      pvKw: 20,
      batteryKw: 0,
      setpointKw: null,
      soc: 0.5,
    });
    await rig.stop();
    expect(rig.writes).toEqual([]);
  });

  test('a clean stop leaves the battery at 0 kW and the status offline', async () => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 10 } });
    await rig.start();
    await rig.second(100);
    await rig.second(50);
    expect(rig.batteryKw()).toBe(45);
    await rig.stop();
    expect(rig.batteryKw()).toBe(0);
    expect(rig.heard('status')).toEqual([{ online: true }, { online: false }]);
  });
});

describe('leases', () => {
  test('without a broker it glides to its fallback window, then picks up again, once and with no backlog', async () => {
    const rig = await gatewayRig();
    await rig.start();
    await rig.send({ windowSeconds: 1 });
    await rig.second(160);
    await rig.stopBroker();
    rig.plant.pvKw = 60;
    const batteryKw: number[] = [];
    for (let k = 0; k < 70; k++) {
      await rig.clock.advance(1);
      batteryKw.push(rig.batteryKw());
    }
    // The 120 s average lies 75 kW above the PV at the lapse. Without a glide that is one jump.
    const steps = batteryKw.slice(1).map((each, k) => Math.abs(each - batteryKw[k]));
    expect(Math.max(...steps)).toBeLessThan(2);
    rig.plant.pvKw = 10;
    await rig.clock.advance(1);
    expect(rig.batteryKw() - batteryKw.at(-1)!).toBeGreaterThan(48);

    await rig.startBroker();
    const alone = await rig.second();
    expect(alone).toMatchObject({ state: 'fallback', sequence: null, windowSeconds: 120 });
    expect(await rig.send({ renewal: 1, windowSeconds: 1 })).toMatchObject({ status: 'applied' });
    const resumed = await rig.second();
    expect(resumed).toMatchObject({ state: 'leased', windowSeconds: 1 });
    expect(Math.abs(resumed.batteryKw! - alone.batteryKw!)).toBeLessThan(2);
    expect(rig.heard('ack')).toHaveLength(1);
    expect(rig.heard('telemetry')).toHaveLength(2);
  });

  test('it starts and smooths with no broker at all', async () => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 10 } });
    await rig.stopBroker();
    await rig.start();
    await rig.clock.advance(1);
    rig.plant.pvKw = 50;
    await rig.clock.advance(1);
    expect(rig.batteryKw()).toBe(45);
  });

  test('a lease that spans the change to summer time lasts its own length', async () => {
    const rig = await gatewayRig({}, '2024-03-10T06:59:50Z');
    await rig.start();
    await rig.send({
      issuedAt: '2024-03-10T01:59:50-05:00',
      expiresAt: '2024-03-10T03:00:10-04:00',
    });
    const states = (await rig.play(22)).map(({ state }) => state);
    expect(states).toEqual([...Array(20).fill('leased'), 'fallback', 'fallback']);
  });

  test('a wall clock that is set back an hour does not extend the lease', async () => {
    const rig = await gatewayRig();
    const clock = new ScaledClock(30, rig.clock.now(), Date.now());
    await rig.start(clock);
    await soon(async () => {
      const ack = await rig.send(commandAt(clock.now()));
      expect(ack.status).toBe('applied');
    });
    const now = clock.now.bind(clock);
    const stepped = vi.spyOn(clock, 'now').mockImplementation(() => now() - 3_600_000);
    onTestFinished(() => stepped.mockRestore());
    const last = await soon(() => {
      const telemetry = rig.heard<TelemetryMessage>('telemetry').at(-1)!;
      expect([telemetry.state, telemetry.time.slice(0, 13)]).toEqual(['fallback', '2024-07-17T13']);
      return telemetry;
    });
    expect(last.windowSeconds).toBe(120);
  });
});

const STATE_FILES = ['gateway-der-a.json', 'gateway-der-a.status'];

describe('restarts', () => {
  test('a stop outlasts its lease, a restart and a new configuration, until a later command', async () => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 10 } });
    await rig.start();
    await rig.second(100);
    await rig.second(50);
    await rig.send({ sequence: 3, action: 'stop' });
    const saved = JSON.parse(readFileSync(join(rig.stateDir, 'gateway-der-a.json'), 'utf8'));
    expect(saved).toMatchObject({ version: 1, command: { action: 'stop' } });
    const stopped = {
      state: 'stopped',
      sequence: 3,
      setpointKw: 0,
      batteryKw: 0,
      limitedBy: 'stop',
    };
    expect((await rig.play(LEASE_SECONDS + 2)).at(-1)).toMatchObject(stopped);

    await rig.stop();
    rig.site.feeders[0].control = { initialWindowSeconds: 300 };
    rig.rebootBattery();
    rig.writes.length = 0;
    await rig.start();
    await rig.second(150);
    expect(await rig.second(20)).toMatchObject(stopped);
    expect(rig.writes).not.toEqual([]);
    const early = { sequence: 4, issuedAt: '2024-07-17T14:00:01Z' };
    expect(await rig.send(early)).toMatchObject({ refusal: 'older' });
    expect(await rig.send({ sequence: 4 })).toMatchObject({ status: 'applied' });
    expect(await rig.second()).toMatchObject({ state: 'leased' });
  });

  test('a restart keeps the sequence, and only the rest of the lease', async () => {
    const rig = await gatewayRig();
    await rig.start();
    await rig.send({ sequence: 5 });
    await rig.stop();
    expect(readdirSync(rig.stateDir)).toEqual(STATE_FILES);
    rig.clock.skip(LEASE_SECONDS - 2);
    await rig.start();
    expect(await rig.send({ sequence: 4 })).toMatchObject({ refusal: 'older' });
    expect((await rig.play(3)).map(({ state }) => state)).toEqual(['leased', 'leased', 'fallback']);
  });

  test('a configuration changed to shadow forgets the last window, and writes nothing', async () => {
    const rig = await gatewayRig();
    await rig.start();
    await rig.send();
    await rig.stop();
    rig.site.feeders[0].mode = 'shadow';
    rig.writes.length = 0;
    await rig.start();
    expect(await rig.second()).toMatchObject({ state: 'monitoring' });
    expect(rig.writes).toEqual([]);

    await rig.send({ sequence: 2 });
    await rig.stop();
    await rig.start();
    expect(await rig.second()).toMatchObject({ state: 'leased', sequence: 2 });
  });

  test('a stop that cannot be saved is obeyed, says so, and is saved when it can be', async () => {
    const rig = await gatewayRig();
    await rig.start();
    rmSync(rig.stateDir, { recursive: true });
    const ack = await rig.send({ action: 'stop' });
    expect(ack).toMatchObject({
      status: 'applied',
      detail: expect.stringContaining('cannot save'),
    });
    mkdirSync(rig.stateDir);
    expect(await rig.second()).toMatchObject({ state: 'stopped' });
    await soon(() => expect(readdirSync(rig.stateDir)).toEqual(STATE_FILES));
  });

  test.each([
    ['{"version":1,"comm', 'it is not JSON'],
    ['{"version":2}', 'newer Sunkeel'],
  ])('the state file %s stops the start, and is kept', async (text, cause) => {
    const rig = await gatewayRig();
    const path = join(rig.stateDir, 'gateway-der-a.json');
    writeFileSync(path, text);
    await expect(rig.start()).rejects.toThrow(InputError);
    await expect(rig.start()).rejects.toThrow(cause);
    expect(readFileSync(path, 'utf8')).toBe(text);
  });
});

test.each([
  [{}, 'Set SUNKEEL_DER to the DER that this gateway serves. The site has: der-a, der-b.'],
  [{ SUNKEEL_DER: 'der-c' }, 'SUNKEEL_DER is "der-c", and the site has no such DER'],
  [{ SUNKEEL_DER: 'der-b' }, 'The DER "der-b" has no "sunspec" key'],
])('a start with %j is refused', async (env, message) => {
  const broker = await startOpenBroker();
  onTestFinished(broker.stop);
  const start = startGateway(
    serviceContext(siteOf(['a', 'b']), { SUNKEEL_MQTT_URL: broker.url, ...env }),
  );
  await expect(start).rejects.toThrow(InputError);
  await expect(start).rejects.toThrow(message);
});
