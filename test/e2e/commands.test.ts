import { describe, expect, it, onTestFinished } from 'vitest';
import type {
  AlarmView,
  AuditView,
  CommandView,
  NewToken,
  SiteInput,
  StandingMode,
  WindowView,
} from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Centre } from '../support/centre.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { startOpenBroker } from '../support/mqtt.js';
import { dipsAt, samplesOf, START_MS } from '../support/samples.js';
import { scriptedGateway } from '../support/scripted-gateway.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const ZONES = ['a', 'b'];

/** A clock that a test can move on. Its speed only shortens the time between renewals. */
class JumpingClock extends ScaledClock {
  nowMs = START_MS;
  override now() {
    return this.nowMs;
  }
}
let clock: JumpingClock;
let intervals: number;

async function open(mode: StandingMode = 'automatic') {
  [clock, intervals] = [new JumpingClock(200), 0];
  await start(siteOf(ZONES, { policy: 'paper', mode }));
}

async function start(site: SiteInput) {
  await centre.open(site, { clock });
  for (const service of [startController, startEstimator, startDetector])
    await centre.start(service);
}

/** One more interval with a cloud over zone a, which adds 60 s to its window. */
async function cloud() {
  const from = 300 * intervals++;
  await centre.feed(samplesOf(ZONES, [from, from + 300], dipsAt({ a: [from + 100] })));
  await decidedThrough(centre.api, START_MS + (from + 300) * 1000);
}

async function gatewayOf(der: string) {
  const gateway = await scriptedGateway(centre.broker.url, der);
  onTestFinished(() => gateway.abandon());
  return gateway;
}

const commandsOf = (der = 'der-a') => centre.api.all<CommandView>(`/commands?der=${der}&order=asc`);

function expectStatuses(statuses: string[], der?: string) {
  return eventually(async () =>
    expect((await commandsOf(der)).map(({ status }) => status)).toEqual(statuses),
  );
}

describe('a command', () => {
  it('is decided again if a stop is stored while its decision is being written', async () => {
    await open();
    const gateway = await gatewayOf('der-a');
    await cloud();
    await expectStatuses(['applied']);
    // This stands for the api, halfway through an order.
    const order = centre.source.createQueryRunner();
    await order.startTransaction();
    await order.query(`UPDATE feeder_states SET orders_changed = true`);
    await order.query(
      `INSERT INTO orders (scope, target, kind, actor, reason) VALUES ('der', 'der-a', 'stop', 'desk', '')`,
    );
    const decided = cloud();
    await eventually(async () => {
      expect(await centre.source.query('SELECT FROM pg_locks WHERE NOT granted')).not.toEqual([]);
      // The cycle that waits may be one that the gateway's report set off, before the cloud was stored.
      expect(await centre.source.query('SELECT FROM control_inputs')).not.toEqual([]);
    });
    await order.commitTransaction();
    await order.release();
    await decided;

    await eventually(async () =>
      expect(await commandsOf()).toMatchObject([
        { id: 'der-a:1', windowSeconds: 61 },
        { id: 'der-a:2', windowSeconds: 121, status: 'overridden' },
        { id: 'der-a:3', action: 'stop', status: 'applied' },
      ]),
    );
    expect(gateway.commands().filter(({ sequence }) => sequence === 2)).toEqual([]);
  });

  it('is sent until it is confirmed, then renewed, and never retained', async () => {
    await open();
    const gateway = await gatewayOf('der-a');
    gateway.answer = 'nothing';
    await cloud();
    await eventually(() => expect(gateway.commands().length).toBeGreaterThan(1));
    expect(gateway.commands()[1]).toEqual(gateway.commands()[0]);
    expect(gateway.commands()[0]).toMatchObject({
      id: 'der-a:1',
      sequence: 1,
      renewal: 0,
      windowSeconds: 61,
      expiresAt: '2024-07-17T14:02:00Z',
    });
    await expectStatuses(['pending']);

    gateway.answer = 'applied';
    await expectStatuses(['applied']);
    clock.nowMs += 60_000;
    await eventually(() =>
      expect(gateway.commands().at(-1)).toMatchObject({
        id: 'der-a:1',
        expiresAt: '2024-07-17T14:03:00Z',
      }),
    );
    expect(gateway.commands().at(-1)!.renewal).toBeGreaterThan(0);
    await expectStatuses(['applied']);

    const rebooted = await gatewayOf('der-a');
    await eventually(() => expect(rebooted.orders()).toEqual([61]));
    expect(rebooted.heard.some(({ retained }) => retained)).toBe(false);
  });

  it('does not pile up while the broker is away: only the latest is sent', async () => {
    await open();
    await centre.broker.stop();
    for (let n = 0; n < 3; n++) await cloud();
    await expectStatuses(['superseded', 'superseded', 'pending']);

    centre.broker = await startOpenBroker(centre.broker.port);
    const gateway = await gatewayOf('der-a');
    await expectStatuses(['superseded', 'superseded', 'applied']);
    expect(gateway.orders()).toEqual([181]);
  });

  it('expires unanswered, and is given anew when the gateway is back', async () => {
    await open();
    await cloud();
    await eventually(async () => expect((await commandsOf())[0].expiresAt).not.toBeNull());
    clock.nowMs += 120_000;
    await expectStatuses(['expired']);

    await gatewayOf('der-a');
    await expectStatuses(['expired', 'applied']);
    expect((await commandsOf())[1]).toMatchObject({
      windowSeconds: 61,
      reason: { code: 'resumed' },
    });
  });

  it("cannot be confirmed by another DER's gateway", async () => {
    await open();
    await cloud();
    await eventually(async () => expect((await commandsOf())[0].expiresAt).not.toBeNull());
    const ack = { id: 'der-a:1', sequence: 1, renewal: 0, time: '2024-07-17T14:05:00Z' };
    centre.publish('der/der-b/ack', { ...ack, status: 'applied' });
    centre.publish('der/der-a/ack', { ...ack, status: 'refused', refusal: 'expired' });
    await expectStatuses(['refused']);
  });
});

describe("the operator's hand", () => {
  it('in shadow decides and records, and sends nothing until set to automatic', async () => {
    await open('shadow');
    const [a, b] = [await gatewayOf('der-a'), await gatewayOf('der-b')];
    await cloud();
    await cloud();
    await expectStatuses(['shadow', 'shadow']);
    const manual = await centre.api.send('PUT', '/ders/der-a/manual', {
      windowSeconds: 30,
      durationSeconds: 60,
    });
    expect(manual).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining('in shadow') },
    });

    await centre.api.ok('PUT', '/ders/der-a/mode', { mode: 'automatic' });
    await expectStatuses(['shadow', 'shadow', 'applied']);
    expect([a.orders(), b.orders()]).toEqual([[121], []]);

    await centre.api.ok('PUT', '/feeders/f1/mode', { mode: 'shadow' });
    await cloud();
    await expectStatuses(['shadow', 'shadow', 'applied', 'shadow']);
    expect(await centre.api.all('/windows')).toMatchObject([
      { mode: 'shadow', windowSeconds: 181, command: null },
      { mode: 'shadow', windowSeconds: 1, command: null },
    ]);
    expect(a.orders()).toEqual([121]);
  });

  it("gives a DER that only curtails its limits, a new site file's, and a stop", async () => {
    const curtailing = (limitKw: number) => {
      const site = siteOf(['a']);
      const rules = [{ id: 'cap', kind: 'export' as const, limitKw }];
      site.feeders[0].zones[0].der = { id: 'der-a', pvKw: 200, curtailment: {}, rules };
      return site;
    };
    clock = new JumpingClock(200);
    await start(curtailing(30));
    const gateway = await gatewayOf('der-a');
    gateway.reports = { limits: null, batteryKw: null, setpointKw: null, soc: null };
    const hears = (limitKw: number) =>
      eventually(() =>
        expect(gateway.commands().at(-1)?.limits).toMatchObject({
          rules: [{ limitKw }],
          curtailment: {},
        }),
      );
    await hears(30);
    await centre.stopAll();
    await start(curtailing(20));
    await hears(20);

    await centre.api.ok('PUT', '/ders/der-a/stop');
    await eventually(async () =>
      expect(await centre.api.all<WindowView>('/windows')).toMatchObject([
        { stop: { confirmed: true } },
      ]),
    );
  });

  it('sends nothing after a restart into shadow, not even a renewal', async () => {
    await open();
    await gatewayOf('der-a');
    await cloud();
    await expectStatuses(['applied']);
    await centre.stopAll();

    const rebooted = await gatewayOf('der-a');
    await start(siteOf(ZONES, { policy: 'paper', mode: 'shadow' }));
    await cloud();
    await expectStatuses(['applied', 'shadow']);
    expect(rebooted.commands()).toEqual([]);
  });

  it('holds a manual window for its time in UTC, across a restart, then hands back', async () => {
    await open();
    // Clocks in Quebec jump from 02:00 to 03:00 within this hour.
    clock.nowMs = Date.parse('2024-03-10T06:30:00Z');
    const gateway = await gatewayOf('der-a');
    const answer = await centre.api.ok<{ items: WindowView[] }>('PUT', '/ders/der-a/manual', {
      windowSeconds: 300,
      durationSeconds: 3600,
    });
    expect(answer.items).toMatchObject([
      { der: 'der-a', mode: 'manual', windowSeconds: 300, manualUntil: '2024-03-10T07:30:00Z' },
    ]);
    await expectStatuses(['applied']);

    await centre.stopAll();
    clock.nowMs += 3_599_000;
    await start(siteOf(ZONES, { policy: 'paper' }));
    await cloud();
    expect(await centre.api.all('/commands?status=overridden')).toMatchObject([
      { windowSeconds: 61, limitedBy: 'manual' },
    ]);
    expect(gateway.orders()).toEqual([300]);

    clock.nowMs += 1000;
    await eventually(() => expect(gateway.orders()).toEqual([300, 61]));
  });

  it('keeps a stop over a manual window, a restart and a new configuration', async () => {
    await open();
    const [a, b] = [await gatewayOf('der-a'), await gatewayOf('der-b')];
    await centre.api.ok('PUT', '/feeders/f1/manual', { windowSeconds: 200, durationSeconds: 600 });
    await eventually(() => expect([a.orders(), b.orders()]).toEqual([[200], [200]]));
    await centre.api.ok('PUT', '/ders/der-a/stop');
    await centre.api.ok('PUT', '/feeders/f1/stop', '');
    await eventually(() =>
      expect([a.orders(), b.orders()]).toEqual([
        [200, 'stop'],
        [200, 'stop'],
      ]),
    );

    await centre.stopAll();
    await start(siteOf(ZONES, { policy: 'adaptive', control: { initialWindowSeconds: 5 } }));
    const rebooted = await gatewayOf('der-b');
    await eventually(() => expect(rebooted.orders()).toEqual(['stop']));
    expect((await centre.api.send('DELETE', '/ders/der-b/stop')).status).toBe(409);

    await centre.api.ok('DELETE', '/feeders/f1/stop');
    await eventually(() => expect(b.orders()).toEqual([200, 'stop', 200]));
    expect(a.orders()).toEqual([200, 'stop']);
    await centre.api.ok('DELETE', '/feeders/f1/manual');
    await eventually(() => expect(b.orders()).toEqual([200, 'stop', 200, 5]));
  });

  it('leaves a trail of who asked what and why, and when the gateway confirmed', async () => {
    await open();
    await gatewayOf('der-a');
    await cloud();
    await expectStatuses(['applied']);
    const { token } = await centre.api.ok<NewToken>('POST', '/tokens', {
      name: 'night-desk',
      role: 'operator',
    });
    const reason = `'; DROP TABLE audit; -- <b>crew</b> on site`;
    await centre.api.as(token).ok('PUT', '/ders/der-a/stop', { reason });
    await eventually(async () =>
      expect(await centre.api.all('/commands?status=applied')).toHaveLength(2),
    );

    const confirmed = { status: 'applied', acknowledgedAt: '2024-07-17T14:00:00Z' };
    expect(await centre.api.all<AuditView>('/audit?der=der-a&order=asc')).toMatchObject([
      {
        actor: 'controller',
        action: 'command',
        command: {
          ...confirmed,
          events: ['f1:a:20240717T140140Z'],
          askedSeconds: 61,
          previousWindowSeconds: 1,
        },
      },
      { actor: 'night-desk', action: 'stop', reason, command: null },
      { actor: 'night-desk', action: 'command', command: { ...confirmed, action: 'stop' } },
    ]);
  });
});

describe('alarms', () => {
  it('name each gateway that is offline, refuses, is silent, disobeys, lacks a rule or reads badly, and clear after it', async () => {
    const zones = [
      'absent',
      'refusing',
      'silent',
      'faulty',
      'wilful',
      'leaving',
      'old',
      'wild',
      'frozen',
      'good',
    ];
    clock = new JumpingClock(200);
    const site = siteOf(zones);
    const oldDer = site.feeders[0].zones[zones.indexOf('old')].der!;
    oldDer.rules = [{ id: 'line', kind: 'slope', upSeconds: 360, bandKw: 10 }];
    await start(site);
    const [refusing, silent, faulty, wilful, leaving, old, wild, frozen] = await Promise.all(
      zones.slice(1).map((zone) => gatewayOf(`der-${zone}`)),
    );
    [refusing.answer, silent.answer] = ['refused', 'nothing'];
    faulty.reports = { fault: 'the battery gives 0 kW for a set-point of 50 kW' };
    wilful.reports = { windowSeconds: 7 };
    leaving.reports = { windowSeconds: 1, rampingOut: true };
    frozen.reports = { badReadings: 'the PV inverter repeats one value' };
    await centre.api.ok('PUT', '/feeders/f1/manual', {
      windowSeconds: 90,
      durationSeconds: 86_400,
    });
    await centre.api.ok('PUT', '/ders/der-wild/mode', { mode: 'shadow' });
    wild.sayOnce({ pvKw: 65_535 });

    const active = () => centre.api.all<AlarmView>('/alarms?state=active');
    await eventually(async () => {
      expect(
        Object.fromEntries((await active()).map(({ subject, kind }) => [subject, kind])),
      ).toEqual({
        'der-absent': 'gateway-offline',
        'der-refusing': 'command-refused',
        'der-silent': 'command-unconfirmed',
        'der-faulty': 'command-not-followed',
        'der-wilful': 'command-not-followed',
        'der-old': 'limits-differ',
        'der-wild': 'bad-readings',
        'der-frozen': 'bad-readings',
      });
    });
    expect((await active()).map(({ text }) => text)).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/der-old .* lacks the rule "line"; upgrade the gateway/),
        expect.stringMatching(/der-wild .* 65535 kW from its PV, which is rated 200 kW/),
        expect.stringMatching(/der-frozen .* the PV inverter repeats one value/),
      ]),
    );
    const refusal = (await active()).find(({ kind }) => kind === 'command-refused')!;
    expect(refusal.text).toContain('in local control');
    expect(await centre.api.ok('PUT', `/alarms/${refusal.id}/acknowledgement`)).toMatchObject({
      acknowledgedBy: 'admin',
      clearedAt: null,
    });

    await gatewayOf('der-absent');
    [refusing.answer, silent.answer, faulty.reports, wilful.reports] = [
      'applied',
      'applied',
      {},
      {},
    ];
    [old.reports, frozen.reports] = [{ limits: old.commands()[0].limits }, {}];
    await eventually(async () =>
      expect((await active()).map(({ kind }) => kind)).toEqual(['bad-readings', 'bad-readings']),
    );
    clock.nowMs += 3_600_000;
    await eventually(async () => expect(await active()).toEqual([]));
  });
});
