import { expect, it } from 'vitest';
import { type Order, parseSite } from '@sunkeel/contracts';
import { carryOrders } from './carry-orders.js';

/** DERs as "feeder/zone/der". */
const locations = (ders: string) =>
  ders.split(' ').map((path) => {
    const [feeder, zone, id] = path.split('/');
    return { feeder, zone, id };
  });

function siteWith(ders: string) {
  const all = locations(ders);
  const feeders = [...new Set(all.map(({ feeder }) => feeder))].map((id) => ({
    id,
    zones: all
      .filter(({ feeder }) => feeder === id)
      .map(({ zone, id: der }) => ({
        id: zone,
        meter: der,
        der: { id: der, pvKw: 1, batteryKw: 1, batteryKwh: 1 },
      })),
  }));
  return parseSite({ feeders });
}

/** Orders as "what target". Feeders' ids are capitals. */
function orderOf(text: string): Order {
  const [what, target] = text.split(' ');
  const scope = /^[A-Z]/.test(target) ? 'feeder' : 'der';
  const [kind, mode] = what === 'stop' ? ['stop', null] : ['mode', what];
  return {
    scope,
    target,
    kind,
    mode,
    windowSeconds: null,
    untilAt: null,
    actor: 'desk',
    reason: '',
  } as Order;
}

it.each([
  ['nothing changes', 'F/1/a F/2/b G/1/c', ['stop F', 'stop a'], ['stop F', 'stop a']],
  [
    'a feeder is renamed',
    'N/1/a N/2/b G/1/c',
    ['stop F', 'automatic F'],
    ['automatic N', 'stop N'],
  ],
  ['a feeder and its DERs are renamed', 'N/1/x N/2/y G/1/c', ['stop F'], ['stop N']],
  ['two feeders swap names', 'G/1/a G/2/b F/1/c', ['stop F'], ['stop F', 'stop a', 'stop b']],
  ['a feeder is split', 'N/1/a M/2/b G/1/c', ['stop F'], ['stop a', 'stop b']],
  ['a feeder joins another', 'G/3/a G/2/b G/1/c', ['stop F'], ['stop a', 'stop b']],
  [
    'a DER moves',
    'F/1/a G/2/b G/1/c',
    ['stop F', 'shadow F'],
    ['shadow F', 'shadow b', 'stop F', 'stop b'],
  ],
  ['a DER moves from an automatic feeder', 'F/1/a G/2/b G/1/c', ['automatic F'], ['automatic F']],
  [
    'a DER is renamed',
    'F/1/x F/2/b G/1/c',
    ['stop a', 'shadow a'],
    ['shadow x', 'stop a', 'stop x'],
  ],
  ['a DER is removed', 'F/1/a G/1/c', ['stop F'], ['stop F', 'stop b']],
  [
    'a DER with its own stop moves',
    'F/1/a G/2/b G/1/c',
    ['stop F', 'stop b'],
    ['stop F', 'stop b'],
  ],
  ['the target was never known', 'F/1/a F/2/b G/1/c', ['stop Z', 'stop z'], ['stop Z', 'stop z']],
])('carries the orders when %s', (_, ders, before, after) => {
  const carried = carryOrders(before.map(orderOf), locations('F/1/a F/2/b G/1/c'), siteWith(ders));
  expect(carried.map(({ kind, mode, target }) => `${mode ?? kind} ${target}`).sort()).toEqual(
    after,
  );
});
