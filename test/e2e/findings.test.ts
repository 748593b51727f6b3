import { expect, it } from 'vitest';
import {
  type AuditView,
  type FindingEntry,
  type HealthView,
  isoTime,
  type NewToken,
} from '@sunkeel/contracts';
import type { FindingRow } from '@sunkeel/record';
import { startAnalytics } from '../../apps/analytics/src/index.js';
import { Centre } from '../support/centre.js';
import { eventually } from '../support/eventually.js';
import { insertFinding, SNIPPET } from '../support/findings.js';
import { listenLive } from '../support/live.js';
import { START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const store = (id: string, second: number, fields: Partial<FindingRow> = {}) =>
  insertFinding(centre.source.manager, id, second, fields);
const idsOf = async (query: string) =>
  (await centre.api.all<FindingEntry>(`/findings?${query}`)).map(({ id }) => id).join('');
const apiAs = async (name: string, role: string) =>
  centre.api.as((await centre.api.ok<NewToken>('POST', '/tokens', { name, role })).token);
const LASTING = {
  method: 'oscillation',
  kind: 'oscillation',
  watch: 'forced',
  endAt: null,
  details: {},
} as const;

it('lists findings by filter and page, and gives the evidence only with one of them', async () => {
  await centre.open(siteOf(['a']));
  await store('a', 1);
  await store('b', 2, { kind: 'sag', feeder: 'f2', severity: 'warning' });
  await store('c', 2, { ...LASTING, channel: 'head/p' });
  await store('d', 3, { severity: 'negligible' });

  const expected = {
    'limit=1': 'dcba',
    'limit=2&order=asc': 'abcd',
    'feeder=f2': 'b',
    'watch=forced': 'c',
    'method=events': 'dba',
    'kind=sag': 'b',
    'channel=head/p': 'c',
    'minSeverity=negligible': 'dcba',
    'minSeverity=info': 'cba',
    'minSeverity=warning': 'b',
    'state=lasting': 'c',
    'state=ended&limit=1': 'dba',
    [`from=${isoTime(START_MS + 2000)}&to=${isoTime(START_MS + 3000)}`]: 'cb',
  };
  for (const [query, ids] of Object.entries(expected)) expect(await idsOf(query), query).toBe(ids);
  const [listed] = await centre.api.all<FindingEntry>('/findings');
  expect(listed).not.toHaveProperty('snippet');
  expect(await centre.api.ok('GET', '/findings/d')).toEqual({
    ...listed,
    snippet: SNIPPET,
    plots: [],
  });
  expect((await centre.api.send('GET', '/findings/z')).status).toBe(404);
  expect((await centre.api.send('GET', '/findings?method=guess')).status).toBe(400);
  expect((await centre.api.as().send('GET', '/findings')).status).toBe(401);
});

it('lets an operator correct a class and withdraw it, live, audited and in the export', async () => {
  await centre.open(siteOf(['a']));
  const [ada, viewer] = [await apiAs('ada', 'operator'), await apiAs('vic', 'viewer')];
  const feed = await listenLive(viewer);
  await store('a', 1, {
    summary: '=1+1',
    details: { class: 'upstream', model: { version: 'v1', trainedOn: 'simulation' } },
  });
  await store('b', 2, LASTING);
  await eventually(() => expect(feed.of('finding')).toHaveLength(2));
  expect(feed.of('finding')).toEqual(await viewer.all('/findings?order=asc'));

  const path = '/findings/a/correction';
  const body = { class: 'customer', reason: 'Their pump' };
  const refusals = [
    await viewer.send('PUT', path, body),
    await viewer.send('DELETE', path),
    await ada.send('PUT', path, { class: 'elsewhere' }),
    await ada.send('PUT', '/findings/z/correction', body),
    await ada.send('PUT', '/findings/b/correction', body),
  ];
  expect(refusals.map(({ status }) => status)).toEqual([403, 403, 400, 404, 409]);

  const corrected = await ada.ok<FindingEntry>('PUT', path, body);
  expect(corrected).toMatchObject({
    details: { class: 'upstream' },
    correction: { class: 'customer', by: 'ada' },
  });
  expect(await centre.api.ok('PUT', path, body)).toEqual(corrected);
  await eventually(() => expect(feed.of('finding').at(-1)).toEqual(corrected));
  const { body: csv } = await viewer.send('GET', '/findings.csv?method=events');
  expect(csv.split('\r\n')).toEqual([
    expect.stringMatching(
      /,summary,class,model_trained_on,model_version,corrected_class,corrected_by,corrected_at,details,severity$/,
    ),
    expect.stringContaining(
      `,'=1+1,upstream,simulation,v1,customer,ada,${corrected.correction!.at},"{`,
    ),
    '',
  ]);

  await ada.ok('DELETE', path);
  await ada.ok('DELETE', path);
  expect(await viewer.ok('GET', '/findings/a')).toMatchObject({ correction: null });
  const detail = { finding: 'a', class: 'customer' };
  expect(await viewer.all<AuditView>('/audit?feeder=f1&order=asc')).toMatchObject([
    { action: 'correct-class', actor: 'ada', reason: 'Their pump', detail },
    { action: 'withdraw-correction', actor: 'ada', detail },
  ]);
  await feed.close();
});

it('needs the analytics service for its health only on a site with watches', async () => {
  const analyticsHealth = async () => {
    const { services } = (await centre.api.send('GET', '/health')).body as HealthView;
    return services.find(({ service }) => service === 'analytics');
  };
  await centre.open(siteOf(['a']));
  expect(await analyticsHealth()).toBeUndefined();

  const watch = { id: 'forced', method: 'oscillation' as const, channels: ['head'] };
  const terminals = [{ id: 'head', pmu: 'pmu-a', voltage: ['V1'] }];
  await centre.open({ ...siteOf(['a']), analytics: { terminals, watches: [watch] } });
  expect(await analyticsHealth()).toMatchObject({ ok: false, failing: ['heartbeat'] });
  expect(await centre.api.all('/watches')).toEqual([{ ...watch, analysedThrough: null }]);
  await centre.start(startAnalytics);
  await eventually(async () => expect(await analyticsHealth()).toMatchObject({ ok: true }));
});
