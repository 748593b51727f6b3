import type { StandingMode } from './config/site.js';
import type { Mode } from './operation.js';

/** What an operator has asked of a feeder or of one DER. */
export interface Order {
  scope: 'feeder' | 'der';
  /** The id of the feeder or DER. */
  target: string;
  kind: 'mode' | 'manual' | 'stop';
  /** For the kind `mode`. */
  mode: StandingMode | null;
  /** For the mode `shadow`: false takes the battery to 0 kW at once, and not at the ramp limit. */
  rampOut?: boolean | null;
  /** For the kind `manual`. */
  windowSeconds: number | null;
  untilAt: Date | null;
  actor: string;
  reason: string;
}

/** The mode that holds for one DER, given all the orders. */
export interface EffectiveMode {
  mode: Mode;
  /** The order behind the mode; null when the site file's mode holds. */
  order: Order | null;
}

/** @deprecated Use `EffectiveMode`. */
export type Ruling = EffectiveMode;

/** @deprecated Use `effectiveMode` of `@sunkeel/control`. */
// oxlint-disable-next-line no-restricted-imports -- That file imports only types from here.
export { effectiveMode as rulingFor } from '../../control/src/effective-mode.js';
