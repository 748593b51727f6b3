import { hasBattery, listsMeter, type ZoneSample } from '@sunkeel/contracts';
import type { Rule } from '@sunkeel/rules';
import {
  type Power,
  type RuleMeter,
  type Subject,
  TimedJudge,
  type Verdict,
  verdictOf,
} from './rule-meter.js';

const MEASURED = { source: 'telemetry', doubtKw: 0, disputed: false } as const;
/** Load can only make the export less than the output, and nobody knows by how much. */
const AT_MOST = { ...MEASURED, doubtKw: Infinity };

/** Minus the sum of the zones' power. NaN unless every zone's is known. */
export function feederExportKw(samples: readonly (ZoneSample | undefined)[]): number {
  return samples.reduce((sum, sample) => sum - (sample?.pKw ?? NaN), 0);
}

/** Holds a subject's export against a cap. A DER's is its meter's, and a feeder's is its PMUs'. */
export class ExportMeter implements RuleMeter {
  private readonly judge: TimedJudge;

  constructor(
    rule: Rule,
    private readonly subject: Subject,
    private readonly power: Power,
  ) {
    this.judge = new TimedJudge(rule, subject);
  }

  measure(timeMs: number): Verdict | null {
    const { judge } = this;
    const unmeteredKw = this.unmeteredOutputKw();
    const exportKw = (unmeteredKw ?? this.exportKw()) - this.leftOutKw();
    if (judge.measureAt(timeMs, NaN, exportKw)) {
      if (unmeteredKw === null) return verdictOf(judge, MEASURED);
      if (!judge.isOver()) return verdictOf(judge, AT_MOST);
    }
    judge.outlastsGrace(false);
    return null;
  }

  private exportKw(): number {
    const { trails, isSum } = this.subject;
    if (isSum) return feederExportKw(trails.map(({ now }) => now?.sample));
    const sample = trails[0].now?.sample;
    return sample?.derStatus === 'held' ? NaN : (sample?.exportKw ?? NaN);
  }

  /** The measured output of a DER that has no meter at all. Null for any other subject. */
  private unmeteredOutputKw(): number | null {
    const { trails, isSum } = this.subject;
    const [{ now, zone }] = trails;
    if (isSum || !now?.measured || now.sample.exportKw !== undefined) return null;
    return listsMeter(zone.der!) ? null : now.outputKw;
  }

  /** The batteries' power, where the export is judged without them. */
  private leftOutKw(): number {
    if (this.power === 'outputKw') return 0;
    return this.subject.trails.reduce((sum, { now, zone }) => {
      if (!hasBattery(zone)) return sum;
      return sum + (now?.measured ? now.sample.batteryKw! : NaN);
    }, 0);
  }
}
