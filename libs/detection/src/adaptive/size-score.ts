import { outlierProbability } from '../st-lop.js';
import type { ZoneSettings } from './zone-settings.js';

/** Seyedi 2019, equation 11 with half the gate as its scale: at λ = 2, one gate scores 0.68 and two score 0.95. */
export function sizeScore(scales: ZoneSettings, sizeKw: number): number {
  return outlierProbability(sizeKw / (scales.gateKw / 2), scales.settings.significance);
}
