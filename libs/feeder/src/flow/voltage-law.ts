/** The shares of a load that are constant impedance, constant current and constant power. */
export type ZipShares = [impedance: number, current: number, power: number];

/** P and Q follow powers of the voltage from `minPu` to `maxPu`, and an impedance outside. */
export interface VoltageLaw {
  pExponent: number;
  qExponent: number;
  /** The impedance outside the band draws, at the band's edge, what this exponent gives there. */
  edgeExponent: number;
  /** Below this, the shunt is its rated impedance. */
  lowPu: number;
  minPu: number;
  maxPu: number;
  /** Replaces the exponents, which are then only its slopes at the rated voltage. */
  zip?: { p: ZipShares; q: ZipShares; cutoffPu: number };
  /** Outside the band, Q is that of the rated reactance. OpenDSS's load models 6 and 7. */
  fixedReactance?: boolean;
  /** Constant power, up to the current that it takes at `minPu`. */
  currentLimited?: boolean;
}

/** Constant power within the band. */
export function constantPower(minPu: number, maxPu: number): VoltageLaw {
  return { pExponent: 0, qExponent: 0, edgeExponent: 0, lowPu: 0, minPu, maxPu };
}

export const INVERTER = constantPower(0.9, 1.1);

export const CONSTANT_IMPEDANCE: VoltageLaw = {
  ...constantPower(0, Infinity),
  pExponent: 2,
  qExponent: 2,
  edgeExponent: 2,
};

/** How sharply a ZIP load drops out at its cut-off voltage, as in OpenDSS. */
const CUTOFF_STEEPNESS = 500;

/**
 * Writes the conductance and the susceptance at `u` per unit of the rated voltage to `out`, each
 * as a multiple of its value at the rated voltage.
 */
export function admittanceFactors(law: VoltageLaw, u: number, out: Float64Array): void {
  const { pExponent, qExponent, edgeExponent, zip } = law;
  if (law.currentLimited) {
    out[0] = out[1] = u === 0 ? 1 : 1 / (u * Math.max(u, law.minPu));
  } else if (u <= law.lowPu) {
    out[0] = out[1] = 1;
  } else if (zip) {
    const current = factorOf(law, 1, 1, u);
    const power = factorOf(law, 0, 0, u);
    const on = zip.cutoffPu > 0 ? (1 + Math.tanh(CUTOFF_STEEPNESS * (u - zip.cutoffPu))) / 2 : 1;
    out[0] = on * (zip.p[0] + zip.p[1] * current + zip.p[2] * power);
    out[1] = on * (zip.q[0] + zip.q[1] * current + zip.q[2] * power);
  } else if (law.fixedReactance && (u <= law.minPu || u > law.maxPu)) {
    out[0] = (u > law.maxPu ? law.maxPu : law.minPu) ** -2;
    out[1] = 1;
  } else {
    out[0] = factorOf(law, pExponent, edgeExponent, u);
    out[1] = qExponent === pExponent ? out[0] : factorOf(law, qExponent, edgeExponent, u);
  }
}

function factorOf(law: VoltageLaw, exponent: number, edgeExponent: number, u: number): number {
  if (u > law.maxPu) return law.maxPu ** (edgeExponent - 2);
  if (u <= law.minPu) {
    const { lowPu, minPu } = law;
    if (lowPu === 0) return minPu ** (edgeExponent - 2);
    // From `minPu` down to `lowPu`, the current falls in a straight line to the rated impedance's.
    return (lowPu + ((minPu ** (edgeExponent - 1) - lowPu) * (u - lowPu)) / (minPu - lowPu)) / u;
  }
  if (exponent === 0) return 1 / (u * u);
  if (exponent === 1) return 1 / u;
  return exponent === 2 ? 1 : exponent === 3 ? u : u ** (exponent - 2);
}
