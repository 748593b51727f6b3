import type { MethodName, MethodSettings } from '@sunkeel/contracts';
import { events } from './events/method.js';
import type { Method } from './framework/method.js';
import { incidents } from './incidents/method.js';
import { oscillation } from './oscillation/method.js';
import { ringdown } from './ringdown/method.js';
import { transients } from './transients/method.js';

const METHODS: { [Name in MethodName]: Method<MethodSettings<Name>, object> } = {
  oscillation,
  ringdown,
  transients,
  events,
  incidents,
};

export function methodOf(name: MethodName): Method<object, object> {
  return METHODS[name];
}
