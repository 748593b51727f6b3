import {
  type FeederConfig,
  hasDer,
  isControlled,
  type Mode,
  toMs,
  type ZoneSample,
} from '@sunkeel/contracts';
import type { FeederSample } from './by-time.js';
import { CauseFinder } from './causes.js';
import { emptyRuleTally, type RuleTally, tallyRule } from './rule-tally.js';
import { SubjectJudge } from './subject-judge.js';
import { trailsOf } from './subjects.js';
import { emptyTally, type Tally, tallyEnergy, tallyMode, tallyVerdicts } from './tally.js';
import type { ViolationTracker } from './violations.js';
import type { ZoneTrail } from './zone-trail.js';

/** The figures of a zone or of the sum: as a whole, and for each rule by its id. */
export interface Account {
  tally: Tally;
  rules: Map<string, RuleTally>;
}

/** Judges a feeder's samples, one time after another, and adds up the figures. */
export class Ledger {
  /** By zone. Null is the feeder's sum. */
  private accounts = new Map<string | null, Account>();
  private readonly periodMs: number;
  private readonly trails: ZoneTrail[];
  /** One for each DER, and one for the sum where it has rules. */
  private readonly judges: SubjectJudge[];
  private readonly causes = new CauseFinder();

  constructor(
    feeder: FeederConfig,
    private readonly violations?: ViolationTracker,
  ) {
    this.periodMs = toMs(feeder.detection.reportingSeconds);
    this.trails = trailsOf(feeder, feeder.zones);
    const judged = [...feeder.zones.filter(hasDer), ...(feeder.limitAt === 'feeder' ? [null] : [])];
    this.judges = judged.map((zone) => new SubjectJudge(feeder, zone, this.trails));
  }

  /** Both lists are by zone. Samples that do not `count` only give later ones their past. */
  take(timeMs: number, samples: FeederSample, modes: readonly Mode[], count: boolean): void {
    for (const [n, trail] of this.trails.entries()) {
      const sample = samples[n];
      trail.add(sample);
      if (!sample) continue;
      this.causes.note(trail, modes[n]);
      if (count) this.tallyWork(trail, sample, modes[n]);
    }
    if (count) this.violations?.advance(timeMs);
    for (const judge of this.judges) {
      judge.measure(timeMs);
      if (judge.zone === null) this.causes.noteSum(judge, timeMs);
      if (count) this.tallyRules(judge, timeMs);
    }
  }

  /** The figures since the last call. */
  takeAccounts(): Map<string | null, Account> {
    const { accounts } = this;
    this.accounts = new Map();
    return accounts;
  }

  private tallyWork(trail: ZoneTrail, sample: ZoneSample, mode: Mode): void {
    const { zone } = trail;
    if (!hasDer(zone)) return;
    const [{ tally }, seconds] = [this.accountOf(zone.id), this.periodMs / 1000];
    const socBefore = trail.before(1)?.sample.soc ?? null;
    const storedKwh =
      sample.soc === null || socBefore === null
        ? null
        : (sample.soc - socBefore) * zone.der.batteryKwh;
    tallyEnergy(tally, sample, storedKwh, seconds);
    if (!isControlled(zone)) return;
    tallyMode(tally, sample.derStatus === 'stopped' ? 'stop' : mode, seconds);
  }

  private tallyRules(judge: SubjectJudge, timeMs: number): void {
    const { rules, minute } = judge;
    if (!minute.verdict && !rules.some(({ verdict }) => verdict)) return;
    const { periodMs } = this;
    const [zone, seconds] = [judge.zone?.id ?? null, periodMs / 1000];
    const account = this.accountOf(zone);
    // A DER with no rule of its own is still measured against the limit that it would have alone.
    tallyVerdicts(account.tally, rules.length > 0 ? rules : [minute], minute, seconds);
    const daylight = judge.inDaylight();
    for (const { rule, verdict, bare } of rules) {
      if (!verdict?.judged) continue;
      const tally = account.rules.get(rule.id) ?? emptyRuleTally();
      account.rules.set(rule.id, tally);
      tallyRule(tally, verdict, bare, daylight, seconds);
      if (!verdict.broken || !this.violations) continue;
      const { amountKw, limitKw } = verdict;
      const cause = this.causes.of(judge.subject, rule, amountKw < 0, timeMs);
      this.violations.add(zone, { timeMs, periodMs, rule, rampKw: amountKw, limitKw, cause });
    }
  }

  private accountOf(zone: string | null): Account {
    let account = this.accounts.get(zone);
    if (!account) this.accounts.set(zone, (account = { tally: emptyTally(), rules: new Map() }));
    return account;
  }
}
