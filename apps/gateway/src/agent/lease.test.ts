import { expect, test } from 'vitest';
import type { CommandMessage } from '@sunkeel/contracts';
import { commandAt, LEASE_SECONDS } from '../testing/commands.js';
import { Lease } from './lease.js';

const T0 = Date.parse('2024-07-17T14:00:00Z');

function holding(fields: Partial<CommandMessage>) {
  const at = { wallMs: T0, steadyMs: 0 };
  const lease = new Lease({ nowMs: () => at.wallMs, steadyMs: () => at.steadyMs });
  lease.take(commandAt(T0, fields));
  const pass = (seconds: number) => {
    at.wallMs += 1000 * seconds;
    at.steadyMs += 1000 * seconds;
  };
  return { lease, at, pass };
}

test.each([
  [{ sequence: 6, renewal: 0 }, null],
  [{ sequence: 5, renewal: 3 }, null],
  [{ sequence: 5, renewal: 2 }, 'repeated'],
  [{ sequence: 5, renewal: 2, id: 'another' }, 'older'],
  [{ sequence: 5, renewal: 2, action: 'stop', issuedAt: '2024-07-17T14:00:01Z' }, null],
  [{ sequence: 1, action: 'stop', issuedAt: '2024-07-17T14:00:01Z' }, null],
  [{ sequence: 6, action: 'stop', expiresAt: '2024-07-17T13:00:00Z' }, null],
  [{ sequence: 4, action: 'stop' }, 'older'],
  [{ sequence: 5, renewal: 1 }, 'older'],
  [{ sequence: 4, renewal: 9 }, 'older'],
  [{ sequence: 6, expiresAt: '2024-07-17T10:00:00-04:00' }, 'expired'],
])('under a lease of sequence 5, renewal 2, %j is refused as %s', (fields, refusal) => {
  const { lease } = holding({ sequence: 5, renewal: 2 });
  expect(lease.refusalOf(commandAt(T0, fields))).toBe(refusal);
});

test('a centre restored from a backup regains control once the lease has lapsed', () => {
  const { lease, at, pass } = holding({ sequence: 50 });
  pass(LEASE_SECONDS - 1);
  expect(lease.refusalOf(commandAt(at.wallMs, { sequence: 3 }))).toBe('older');
  pass(1);
  expect(lease.refusalOf(commandAt(at.wallMs, { sequence: 3 }))).toBeNull();
});

test('a stop yields only to a command issued after it, lapsed or not', () => {
  const { lease, at, pass } = holding({ sequence: 5, action: 'stop' });
  const expiresAt = '2024-07-17T15:00:00Z';
  expect(lease.refusalOf(commandAt(T0 - 1, { sequence: 9, expiresAt }))).toBe('older');
  expect(lease.refusalOf(commandAt(T0, { sequence: 6 }))).toBeNull();
  pass(LEASE_SECONDS);
  expect(lease.refusalOf(commandAt(T0 - 1, { sequence: 4, expiresAt }))).toBe('older');
  expect(lease.refusalOf(commandAt(T0, { sequence: 4, expiresAt }))).toBe('older');
  expect(lease.refusalOf(commandAt(at.wallMs, { sequence: 1 }))).toBeNull();
});

test('a centre that sends `release` ends a stop by that alone, even if its clock has stepped back', () => {
  const { lease, pass } = holding({
    sequence: 5,
    action: 'stop',
    issuedAt: '2024-07-17T15:00:00Z',
  });
  const expiresAt = '2024-07-17T17:00:00Z';
  for (const seconds of [0, 7200]) {
    pass(seconds);
    expect(
      lease.refusalOf(commandAt(T0 + 7_200_000, { sequence: 9, release: false, expiresAt })),
    ).toBe('unable');
    expect(lease.refusalOf(commandAt(T0, { sequence: 4, release: true, expiresAt }))).toBe('older');
    expect(lease.refusalOf(commandAt(T0, { sequence: 6, release: true, expiresAt }))).toBeNull();
  }
});

test('a late copy of an earlier stop does not open the way to what followed it', () => {
  const { lease, pass } = holding({ sequence: 5, action: 'stop' });
  const expiresAt = '2024-07-17T15:00:00Z';
  pass(LEASE_SECONDS);
  lease.take(commandAt(T0 - 9000, { sequence: 3, action: 'stop', expiresAt }));
  expect(lease.refusalOf(commandAt(T0 - 5000, { sequence: 4, expiresAt }))).toBe('older');
});

test('a wall clock that is set back neither extends a lease nor revives it', () => {
  const { lease, at, pass } = holding({});
  at.wallMs -= 3_600_000;
  pass(LEASE_SECONDS);
  expect(lease.lapsed).toBe(true);
  expect(lease.refusalOf(commandAt(T0))).toBe('expired');
  lease.take(commandAt(T0 + 40_000, { renewal: 1 }));
  pass(LEASE_SECONDS - 1);
  expect(lease.lapsed).toBe(false);
  pass(1);
  expect(lease.lapsed).toBe(true);
});

test('a command that spent time on its way gets only the rest of its lease', () => {
  const { lease, pass } = holding({});
  lease.take(commandAt(T0 - 20_000, { sequence: 2 }));
  pass(LEASE_SECONDS - 20);
  expect(lease.lapsed).toBe(true);
});
