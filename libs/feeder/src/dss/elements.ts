import type { Branch, Shunt, Terminal } from '../flow/circuit.js';
import type { Script } from './script.js';
import { DssError } from './syntax.js';

/** The elements that are in service, as controls look them up: by `class.name`. */
export class Elements {
  readonly branches = new Map<string, Branch>();
  readonly shunts = new Map<string, Shunt>();

  constructor(private readonly script: Script) {}

  add(key: string, element: Branch | Shunt): void {
    if ('terminals' in element) this.branches.set(key, element);
    else this.shunts.set(key, element);
  }

  /** Null for one that is defined but out of service. */
  find(key: string): Branch | Shunt | null {
    if (this.script.definitions.has(key)) {
      return this.branches.get(key) ?? this.shunts.get(key) ?? null;
    }
    const [, kind = 'element', name = key] = /^([^.]+)\.(.*)$/.exec(key) ?? [];
    throw new DssError(`the ${kind} "${name}" is not defined`);
  }
}

/** The phase conductors of one terminal, counted from 0. */
export function phasesAt(element: Branch | Shunt, end: number): Terminal {
  if (!('terminals' in element)) {
    return { bus: element.bus, nodes: element.legs.map(([node]) => node) };
  }
  const terminal = element.terminals[end];
  if (!terminal) throw new DssError('its element has no such terminal');
  const { bus, nodes } = terminal;
  return { bus, nodes: element.kind === 'line' ? nodes : nodes.slice(0, -1) };
}
