import { expect, it } from 'vitest';
import type { FindingEntry } from '@sunkeel/contracts';
import { byImportance, disturbancesOf } from './disturbances.js';

function finding(id: string, second: number, method: string, more: object = {}): FindingEntry {
  const start = new Date(second * 1000).toISOString();
  const usual = { feeder: 'f1', watch: method, kind: method, severity: 'info' };
  return { id, method, start, end: start, ...usual, ...more } as FindingEntry;
}

const ids = (all: ReturnType<typeof disturbancesOf>): string[] =>
  all.map(({ lead, others }) => [lead, ...others].map(({ id }) => id).join('+'));

it('makes one of what several methods saw, and two of what one method saw twice', () => {
  const all = disturbancesOf([
    finding('step', 10, 'transients'),
    finding('event', 10.1, 'events'),
    finding('ring', 10.4, 'ringdown'),
    finding('next', 11, 'transients'),
    finding('elsewhere', 10.2, 'events', { feeder: 'f2' }),
    finding('later', 20, 'events'),
  ]);

  expect(ids(all)).toEqual(['later', 'next', 'elsewhere', 'event+ring+step']);
});

it('puts the severe first, then the lasting, then the new', () => {
  const all = disturbancesOf([
    finding('sag', 0, 'transients', { severity: 'critical' }),
    finding('event', 0, 'events'),
    finding('hum', 100, 'oscillation', { end: null }),
    finding('old', 200, 'events', { severity: null }),
    finding('new', 300, 'events'),
  ]);

  expect(ids(all.sort(byImportance))).toEqual(['sag+event', 'hum', 'new', 'old']);
});
