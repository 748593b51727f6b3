import { InputError } from '@sunkeel/contracts';
import { Controls } from '../controls/controls.js';
import { tapAt } from '../flow/circuit.js';
import type { FeederModel } from '../flow/feeder-model.js';
import { PowerFlow } from '../flow/power-flow.js';
import { type Topology, topologyOf } from '../flow/topology.js';
import { baseVoltsOf } from '../flow/voltage-bases.js';
import { warnOfOverloads } from './protection.js';
import { readCircuit } from './read-circuit.js';
import { Reader } from './reader.js';
import type { Position } from './definition.js';
import { type OpenFile, Script } from './script.js';

/** Each earlier `solve` costs a reading of the whole circuit, and a script may have thousands. */
const MOST_EARLIER_SOLVES = 10;
const MAY_DIFFER = 'OpenDSS may end on other taps and capacitor states.';

/** Reads a feeder from OpenDSS files, or throws an InputError that lists every kind of fault. */
export function readFeeder(
  path: string,
  open: OpenFile,
  warn: (text: string) => void = () => {},
): FeederModel {
  let solves = 0;
  const script = new Script(open, (solve) => {
    const kinds = new Set([...script.definitions.values()].map(({ kind }) => kind));
    if (!kinds.has('regcontrol') && !kinds.has('capcontrol')) return;
    const note =
      ++solves > MOST_EARLIER_SOLVES
        ? `Only the first ${MOST_EARLIER_SOLVES} such solves are run, so ${MAY_DIFFER}`
        : runEarlierSolve(script, solve);
    const opening = 'the circuit changes after this solve.';
    if (note) script.warnings.add(`${solve.place}: `, `${opening} ${note}`);
  });
  script.run(path);

  const { errors, warnings } = script;
  const reader = new Reader(script);
  const topology = readTopology(reader);
  errors.addAll(reader.errors);
  warnings.addAll(reader.warnings);
  if (!topology && errors.count === 0) {
    errors.add(`${path}: `, `there is no "New Circuit". Give the feeder's master file`);
  }
  if (!topology || errors.count > 0) throw errors.toError(path);

  const model = { ...topology, baseVolts: baseVoltsOf(topology) };
  const solved = model.circuit.protection.length > 0 ? snapshotOf(model) : null;
  if (solved) warnOfOverloads(solved.flow, warnings);
  for (const line of warnings.lines()) warn(line);
  return model;
}

function readTopology(reader: Reader): Topology | null {
  const circuit = readCircuit(reader);
  return circuit && topologyOf(circuit, reader);
}

/** Null if the flow does not converge. Whoever solves the finished model is told of that. */
function snapshotOf(topology: Topology): { flow: PowerFlow; controls: Controls } | null {
  try {
    const flow = new PowerFlow(topology);
    const controls = new Controls(flow);
    controls.settle();
    return { flow, controls };
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/**
 * In OpenDSS each `solve` leaves its taps and capacitor states behind. This one's are written into
 * the script as if it had assigned them. Returns what the user should know, if anything.
 */
function runEarlierSolve(script: Script, solve: Position): string | null {
  const reader = new Reader(script);
  const topology = readTopology(reader);
  const solved = topology && reader.errors.count === 0 ? snapshotOf(topology) : null;
  if (!topology || !solved) return `It cannot be run, so ${MAY_DIFFER}`;

  let moved = false;
  function assign(key: string, property: string, text: string): void {
    const definition = script.definitions.get(key)!;
    definition.assignments.push({ property, text, ...solve });
    definition.openTerminals.clear();
    moved = true;
  }
  for (const { name, regulator, transformer, tap } of solved.controls.changers) {
    const winding = transformer.windings[regulator.tapWinding];
    const step = (tap - tapAt(winding, 0)) / winding.tapStep;
    if (tap !== winding.tap) assign(name, 'tapnum', String(step));
  }
  for (const { control, states } of solved.controls.capacitorSwitches) {
    const { name, steps } = control.capacitor;
    if (states.join() !== steps!.states.join())
      assign(`capacitor.${name}`, 'states', states.join());
  }
  if (!moved) return null;
  // The bases were found before the taps moved.
  const bases = topology.circuit.voltageBasesKv.length > 0 ? baseVoltsOf(topology) : [];
  for (const [bus, volts] of bases) script.busBaseVolts.set(bus, volts);
  return 'As in OpenDSS, the taps and capacitors go on from where it leaves them.';
}
