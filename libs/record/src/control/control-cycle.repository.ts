import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In } from 'typeorm';
import { dersOf, type Estimate, type FeederConfig, type Order } from '@sunkeel/contracts';
import type { CycleInputs, CycleOutcome, DerCommands } from '@sunkeel/control';
import type { CommandRow } from '../commands/command.entity.js';
import { CommandRepository } from '../commands/command.repository.js';
import { DerRepository } from '../ders/der.repository.js';
import { FeederStateRow } from '../feeder-states/feeder-state.entity.js';
import {
  type DecidedState,
  FeederStateRepository,
} from '../feeder-states/feeder-state.repository.js';
import { OrderRepository } from '../orders/order.repository.js';
import { prepared } from '../prepared.js';

const ESTIMATES_PER_CYCLE = 200;
const MAX_ATTEMPTS = 5;

/** One statement, so that it sees one moment of five tables in one round trip. */
const READ = `
  SELECT xmin::text AS version, decided_through AS "decidedThrough", policy, state, modes,
    (SELECT coalesce(json_agg(o), '[]') FROM (
       SELECT scope, target, kind, mode, window_seconds AS "windowSeconds", until_at AS "untilAt",
         ramp_out AS "rampOut", actor, reason
       FROM orders WHERE scope = 'feeder' AND target = $1 OR scope = 'der' AND target = ANY ($2)
     ) o) AS orders,
    (SELECT json_object_agg(given.id, d) FROM unnest($2::text[]) AS given (id), LATERAL (
       SELECT (SELECT coalesce(max(sequence), 0) FROM commands WHERE der = given.id) AS sequence,
         EXISTS (SELECT FROM ders WHERE id = given.id AND released) AS released,
         (SELECT to_json(c) FROM (
            SELECT sequence, action, window_seconds AS "windowSeconds", status, refusal, release,
              let_go AS "letGo", issued_at AS "issuedAt"
            FROM commands WHERE der = given.id AND in_force) c) AS "inForce"
     ) d) AS ders,
    (SELECT coalesce(json_agg(i ORDER BY "afterAt", "throughAt"), '[]') FROM (
       SELECT after_at AS "afterAt", through_at AS "throughAt", estimate FROM control_inputs
       WHERE feeder = $1 ORDER BY after_at, through_at LIMIT ${ESTIMATES_PER_CYCLE}
     ) i) AS inputs
  FROM feeder_states WHERE feeder = $1`;

interface Stored extends Omit<DecidedState, 'feeder'> {
  version: string;
  orders: (Omit<Order, 'untilAt'> & { untilAt: string | null })[];
  ders: Record<string, DerCommands>;
  inputs: { afterAt: string; throughAt: string; estimate: Estimate }[];
}

/** Why a control cycle is due. `missed` is a DER whose command expired unanswered. */
export interface DueCycle {
  kind: 'feeder' | 'der' | 'missed';
  id: string;
}

export interface ControlSnapshot {
  states: FeederStateRow[];
  orders: Order[];
  commands: Map<string, CommandRow>;
}

/** The controller's transaction, and reads across the tables that it touches. It owns no table. */
@Injectable()
export class ControlCycleRepository {
  constructor(
    private readonly source: DataSource,
    private readonly states: FeederStateRepository,
    private readonly orders: OrderRepository,
    private readonly commands: CommandRepository,
    private readonly ders: DerRepository,
  ) {}

  /**
   * Reads the cycle's inputs, calls `decide`, and writes its outcome. If an order or another
   * controller came between the read and the write, nothing is written and the cycle runs again.
   */
  async run(
    feeder: FeederConfig,
    decide: (inputs: CycleInputs) => CycleOutcome,
  ): Promise<CycleOutcome> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const [stored] = await prepared<Stored>(this.source, READ, [feeder.id, dersOf([feeder])]);
      if (!stored) {
        await this.states.create(feeder.id);
        continue;
      }
      const inputs = inputsOf(stored);
      const outcome = decide(inputs);
      const { state, modes, lapsedOrders, adoptedStops, resumed, retired, commands } = outcome;
      const last = inputs.estimates.at(-1);
      const decidedThrough = last ? new Date(last.throughMs) : stored.decidedThrough;
      const next = { feeder: feeder.id, policy: feeder.policy, decidedThrough, state, modes };
      const write = async (manager: EntityManager): Promise<boolean> => {
        if (!(await this.states.advance(manager, stored.version, next))) return false;
        await this.orders.remove(manager, lapsedOrders);
        await this.orders.adopt(manager, adoptedStops, new Date(outcome.atMs));
        await this.ders.setReleased(
          manager,
          [...resumed, ...adoptedStops.map(({ target }) => target)],
          false,
        );
        await this.commands.retire(manager, retired);
        await this.commands.add(manager, commands);
        return true;
      };
      // Most cycles change only the state, which is one statement.
      const quiet = [lapsedOrders, adoptedStops, resumed, retired, commands].every(
        ({ length }) => length === 0,
      );
      if (await (quiet ? write(this.source.manager) : this.source.transaction(write)))
        return outcome;
    }
    throw new Error(
      `feeder ${feeder.id} changed during each of ${MAX_ATTEMPTS} attempts at a control cycle`,
    );
  }

  due(now: Date): Promise<DueCycle[]> {
    return prepared(
      this.source,
      `SELECT 'feeder' AS kind, feeder AS id FROM feeder_states s WHERE orders_changed OR EXISTS (
         SELECT FROM control_inputs i WHERE i.feeder = s.feeder AND after_at <= decided_through)
       UNION SELECT scope, target FROM orders WHERE until_at <= $1
       UNION SELECT 'missed', der FROM commands WHERE in_force AND status = 'expired'`,
      [now],
    );
  }

  /** The feeders' states, orders and commands in force, all at one moment. */
  snapshot(feeders: readonly FeederConfig[]): Promise<ControlSnapshot> {
    return this.source.transaction('REPEATABLE READ', async (snapshot) => ({
      states: await snapshot.findBy(FeederStateRow, { feeder: In(feeders.map(({ id }) => id)) }),
      orders: await this.orders.of(feeders, snapshot),
      commands: await this.commands.inForce(dersOf(feeders), snapshot),
    }));
  }
}

function inputsOf({ decidedThrough, orders, ders, inputs, ...before }: Stored): CycleInputs {
  return {
    before,
    orders: orders.map((order) => ({
      ...order,
      untilAt: order.untilAt === null ? null : new Date(order.untilAt),
    })),
    ders: new Map(Object.entries(ders)),
    estimates: decidedThrough === null ? [] : chainFrom(decidedThrough.getTime(), inputs),
  };
}

/** The estimates that follow on from the last one applied. One that is missing holds up the rest. */
function chainFrom(startMs: number, inputs: Stored['inputs']): Estimate[] {
  const estimates: Estimate[] = [];
  let throughMs = startMs;
  for (const { afterAt, throughAt, estimate } of inputs) {
    if (Date.parse(afterAt) > throughMs) break;
    if (Date.parse(throughAt) <= throughMs) continue;
    estimates.push(estimate);
    throughMs = Date.parse(throughAt);
  }
  return estimates;
}
