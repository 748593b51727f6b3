import { expect, it } from 'vitest';
import { explain } from './explanation.js';

const toA = [{ id: 'a-7', der: 'a' }];

it.each([
  ['its own command', ['a'], true, toA, { expected: true, der: 'a', commands: ['a-7'] }],
  ['no command', ['a', 'b'], true, [], { expected: false, der: 'a', commands: [] }],
  ['a command to one of two that moved', ['a', 'b'], true, toA, { expected: false, der: 'b' }],
  ['no place, and a command', ['b', 'a'], false, toA, { expected: true, der: 'a' }],
  ['no place, and no command', ['a', 'b'], false, [], { expected: false, der: null }],
  ["no place, and the feeder's only DER", ['a'], false, [], { expected: false, der: 'a' }],
])('judges a change with %s', (_, ders, located, sent, verdict) => {
  expect(explain({ ders, located }, sent)).toMatchObject(verdict);
});
