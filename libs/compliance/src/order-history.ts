import { ConflictError, type FeederConfig, type Order } from '@sunkeel/contracts';
import { applyInstruction, type Instruction } from '@sunkeel/control';

/** A feeder's orders from this time until the next entry. */
export interface OrdersFrom {
  timeMs: number;
  orders: readonly Order[];
}

export interface PastInstruction {
  timeMs: number;
  der: string | null;
  instruction: Instruction;
}

/** The orders that held at each time, from the instructions in the audit trail. */
export function replayOrders(
  feeder: FeederConfig,
  instructions: readonly PastInstruction[],
): OrdersFrom[] {
  const history: OrdersFrom[] = [{ timeMs: -Infinity, orders: [] }];
  for (const { timeMs, der, instruction } of instructions) {
    try {
      const orders = applyInstruction(history.at(-1)!.orders, { feeder, der }, instruction, timeMs);
      history.push({ timeMs, orders });
    } catch (error) {
      // It was accepted under another site file, or after an entry that has since been deleted.
      if (!(error instanceof ConflictError)) throw error;
    }
  }
  return history;
}
