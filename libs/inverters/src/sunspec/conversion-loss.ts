/** Beyond this share, the AC reading is not of the same moment, or the inverter is nearly idle. */
const LARGEST_LOSS = 0.1;
/** Powers that moved by less than this share since the last cycle are steady. */
const STEADY = 0.02;
const RENEW_MS = 5000;

/**
 * A hybrid's PV as the grid sees it: its AC power less its battery's. But the AC and DC registers
 * are not of the same instant, and while the battery moves, their difference would be taken for a
 * change of PV. So the loss between them is measured while both are steady, and taken off the DC.
 */
export class ConversionLoss {
  /** Of all the DC power, PV and battery. */
  private share = 0;
  private measuredAtMs = -Infinity;
  private last: { pvKw: number; batteryKw: number } | null = null;

  async acPvKw(
    pvKw: number,
    batteryKw: number,
    steadyMs: number,
    readAcKw: () => Promise<number | null>,
  ): Promise<number> {
    const last = this.last ?? { pvKw, batteryKw };
    this.last = { pvKw, batteryKw };
    const dcKw = pvKw + Math.abs(batteryKw);
    const movedKw = Math.abs(pvKw - last.pvKw) + Math.abs(batteryKw - last.batteryKw);
    if (movedKw < STEADY * dcKw && steadyMs - this.measuredAtMs >= RENEW_MS) {
      const share = (pvKw + batteryKw - ((await readAcKw()) ?? NaN)) / dcKw;
      if (share >= 0 && share <= LARGEST_LOSS) this.share = share;
      this.measuredAtMs = steadyMs;
    }
    return Math.max(0, pvKw - this.share * dcKw);
  }
}
