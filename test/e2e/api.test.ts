import { request } from 'node:https';
import { describe, expect, it } from 'vitest';
import type { EventView, NewToken, Page, Role, ZoneSampleMessage } from '@sunkeel/contracts';
import { EventRow, TokenRow } from '@sunkeel/record';
import { Centre } from '../support/centre.js';
import { makeCertificate } from '../support/certificate.js';
import { scratchFolder } from '../support/cli.js';
import { samplesOf, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const folder = scratchFolder();
const open = (env?: Record<string, string>) => centre.open(siteOf(['a', 'b']), { env });

/** Event n is in feeder f(n mod 2) and zone z(n mod 3), at second ⌊n / 4⌋, with score n / 100. */
async function storeEvents(numbers: number[]) {
  const rows = numbers.map((n) => {
    const time = new Date(START_MS + Math.floor(n / 4) * 1000);
    const times = { time, startAt: time, peakAt: time, detectedAt: time, revisedAt: time };
    return {
      id: `e${String(n).padStart(2, '0')}`,
      feeder: `f${n % 2}`,
      zone: `z${n % 3}`,
      policy: 'paper',
      score: n / 100,
      cause: 'der',
      ...times,
    } as const;
  });
  await centre.source.manager.insert(EventRow, rows);
}

const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);
const numbersOf = (events: EventView[]) => events.map(({ id }) => Number(id.slice(1)));

async function holderOf(role: Role) {
  return centre.api.as(
    (await centre.api.ok<NewToken>('POST', '/tokens', { name: `a-${role}`, role })).token,
  );
}

describe('lists', () => {
  it('filter events by feeder, zone, time and score', async () => {
    await open();
    await storeEvents(upTo(40));
    const found = async (query: string) =>
      numbersOf(await centre.api.all(`/events?order=asc&limit=3&${query}`));

    expect(await found('feeder=f1&zone=z0')).toEqual([3, 9, 15, 21, 27, 33, 39]);
    expect(await found('from=2024-07-17T14:00:02Z&to=2024-07-17T10:00:03-04:00')).toEqual([
      8, 9, 10, 11,
    ]);
    expect(await found('minScore=0.3&maxScore=0.32')).toEqual([30, 31, 32]);
    expect(await found('cause=load')).toEqual([]);
  });

  it('page through equal times with nothing repeated or missed, while events arrive', async () => {
    await open();
    await storeEvents(upTo(20));
    const first = await centre.api.ok<Page<EventView>>('GET', '/events?limit=6');
    await storeEvents([50, 51]);
    const rest = await centre.api.ok<Page<EventView>>(
      'GET',
      `/events?limit=14&cursor=${first.next}`,
    );

    expect(numbersOf([...first.items, ...rest.items])).toEqual(upTo(20).reverse());
    expect(rest.next).toBeNull();
  });

  it("page a zone's power in both directions, with unknown power as null", async () => {
    await open();
    await centre.feed(
      samplesOf(['a', 'b'], [0, 7], (zone, second) =>
        zone === 'b' ? -1 : second === 3 ? null : second,
      ),
    );
    const powers = async (query: string) =>
      (await centre.api.all<ZoneSampleMessage>(`/feeders/f1/zones/a/power?limit=2&${query}`)).map(
        ({ pKw }) => pKw,
      );

    expect(await powers('order=asc&from=2024-07-17T14:00:01Z')).toEqual([1, 2, null, 4, 5, 6]);
    expect(await powers('to=2024-07-17T14:00:05Z')).toEqual([4, null, 2, 1, 0]);
  });
});

describe('a bad request', () => {
  it('is refused as problem+json that names the cause, and is counted', async () => {
    await open();
    const cases: [string, string, unknown, number, string][] = [
      ['GET', '/events?limit=0&from=yesterday', undefined, 400, 'from: must be an ISO 8601 time'],
      ['GET', '/events?minscore=1', undefined, 400, 'minscore'],
      ['GET', "/events?zone=a'--", undefined, 400, 'zone: must be 1 to 64 letters'],
      ['GET', '/commands?cursor=WyIyMDI0LTA3LTE3VDE0OjAwOjAwWiIsIngiXQ', undefined, 400, 'cursor'],
      ['GET', '/events/%00', undefined, 400, 'NUL'],
      ['GET', '/events/none', undefined, 404, 'No event'],
      ['GET', '/feeders/f1/zones/c/power', undefined, 404, 'no zone "c"'],
      ['PUT', '/ders/der-c/stop', undefined, 404, 'no DER "der-c"'],
      ['PUT', '/ders/der-a/manual', '{"windowSeconds":', 400, 'not valid JSON'],
      ['PUT', '/ders/der-a/manual', { windowSeconds: -5 }, 400, 'durationSeconds'],
      ['PUT', '/ders/der-a/stop', { reason: 'x'.repeat(70_000) }, 413, 'too large'],
      [
        'POST',
        '/grid-alarms',
        { feeder: 'f1', start: '2024-07-17T14:00:01Z', end: '2024-07-17T14:00:00Z', source: 'r' },
        400,
        'end:',
      ],
      ['POST', '/tokens', { name: 'admin', role: 'viewer' }, 409, 'exists'],
    ];
    for (const [method, path, body, status, cause] of cases) {
      const answer = await centre.api.send(method, path, body);
      expect(answer, path).toMatchObject({
        status,
        body: { status, detail: expect.stringContaining(cause) },
      });
      expect(answer.headers.get('content-type')).toContain('application/problem+json');
    }
    expect(await centre.api.all('/services')).toMatchObject([
      { counters: { requests_refused_total: cases.length } },
    ]);
  });

  it('is refused as problem+json also where no route is reached', async () => {
    await open();
    for (const [path, status] of [
      ['/events/%zz', 400],
      ['/nothing', 404],
    ] as const) {
      const answer = await centre.api.send('GET', path);
      expect(answer.body).toMatchObject({ status });
      expect(answer.headers.get('content-type')).toContain('application/problem+json');
    }
  });

  it("past the rate limit gets 429, and leaves an operator's own allowance alone", async () => {
    await open({ SUNKEEL_HTTP_REQUESTS_PER_MINUTE: '5' });
    const viewer = await holderOf('viewer');
    const statuses = async (client: (n: number) => typeof viewer) => {
      const answers = [];
      for (const n of upTo(6)) answers.push((await client(n).send('GET', '/events')).status);
      return answers;
    };

    expect(await statuses(() => viewer)).toEqual([200, 200, 200, 200, 200, 429]);
    expect(await statuses((n) => viewer.as(`wrong-${n}`))).toEqual([401, 401, 401, 401, 401, 429]);
    expect((await centre.api.send('PUT', '/feeders/f1/stop')).status).toBe(200);
  });
});

describe('access', () => {
  it('needs a token on every route but health, and the role that the description names', async () => {
    await open();
    const document = await centre.api
      .as()
      .ok<{ paths: Record<string, Record<string, { 'x-role'?: Role }>> }>('GET', '/openapi.json');
    const below = {
      viewer: centre.api.as('wrong'),
      operator: await holderOf('viewer'),
      admin: await holderOf('operator'),
    };
    const openRoutes = [];
    for (const [template, operations] of Object.entries(document.paths)) {
      const path = `/../..${template.replace(/\{\w+\}/g, 'f1')}`;
      for (const [method, { 'x-role': role }] of Object.entries(operations)) {
        if (!role) {
          openRoutes.push(template);
          continue;
        }
        const verb = method.toUpperCase();
        expect((await centre.api.as().send(verb, path)).status, template).toBe(401);
        expect((await below[role].send(verb, path)).status, template).toBe(
          role === 'viewer' ? 401 : 403,
        );
        expect(role === 'viewer' && verb !== 'GET', `${template} lets a viewer write`).toBe(false);
      }
    }
    expect(openRoutes).toEqual(['/api/v1/asyncapi.json', '/api/v1/health', '/health']);
    expect((await centre.api.as().send('GET', '/docs')).body).toContain('swagger-ui');
  });

  it('keeps only hashes, and a revoked token stays dead through a restart', async () => {
    await open();
    const other = await holderOf('admin');
    expect(JSON.stringify(await centre.source.manager.find(TokenRow))).not.toContain(
      other.token!.slice(8),
    );
    await other.ok('DELETE', '/tokens/admin');
    expect((await centre.api.send('GET', '/me')).status).toBe(401);

    await centre.stopAll();
    await open();
    expect((await centre.api.send('GET', '/me')).status).toBe(401);
    expect(await centre.api.as(other.token).ok('GET', '/me')).toEqual({
      name: 'a-admin',
      role: 'admin',
    });
  });

  it('is over TLS when a certificate is configured', async () => {
    const { certFile, keyFile, ca } = await makeCertificate(folder);
    await open({ SUNKEEL_TLS_CERT_FILE: certFile, SUNKEEL_TLS_KEY_FILE: keyFile });
    const status = await new Promise((resolve, reject) => {
      const headers = { authorization: `Bearer ${centre.api.token}` };
      request(`${centre.api.url}/api/v1/me`, { ca, headers }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on('error', reject)
        .end();
    });

    expect(status).toBe(200);
    await expect(fetch(centre.api.url.replace('https', 'http'))).rejects.toThrow('fetch failed');
  });
});

it('reports itself degraded while the services of the loop are missing', async () => {
  await open();
  const { status, body } = await centre.api.as().send('GET', '/health');

  expect(status).toBe(503);
  expect(body.services).toContainEqual({ service: 'detector', ok: false, failing: ['heartbeat'] });
});
