import { isExportRule } from '@sunkeel/rules';
import { RESERVED_ACCOUNTS } from '../broker-access.js';
import { toMs } from '../primitives.js';
import type { Problem } from './problems.js';
import { feederLimitKw, feederRatingKw } from './placed-rules.js';
import type { FeederConfig, Site } from './site.js';

/** ST-LOP compares each sample with the others of its interval, so it needs some. */
const MIN_INTERVAL_SAMPLES = 10;

/** Ids that repeat, or that a broker account of the centre has taken. */
export function* namingProblems(site: Site): Generator<Problem> {
  const [pmus, feeders, ders] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const [p, { id }] of site.pmus.entries()) yield* claim(pmus, id, 'PMU', ['pmus', p, 'id']);
  for (const [f, feeder] of site.feeders.entries()) {
    yield* claim(feeders, feeder.id, 'feeder', ['feeders', f, 'id']);
    const zones = new Set<string>();
    for (const [z, { id, der }] of feeder.zones.entries()) {
      const path = ['feeders', f, 'zones', z];
      yield* claim(zones, id, 'zone of this feeder', [...path, 'id']);
      if (!der) continue;
      yield* claim(ders, der.id, 'DER', [...path, 'der', 'id']);
      if (RESERVED_ACCOUNTS.includes(der.id)) {
        yield { path: [...path, 'der', 'id'], message: `"${der.id}" is a reserved broker account` };
      }
    }
  }
}

function* claim(
  taken: Set<string>,
  id: string,
  kind: string,
  path: Problem['path'],
): Generator<Problem> {
  if (taken.has(id)) yield { path, message: `another ${kind} has the id "${id}"` };
  taken.add(id);
}

/** Seyedi 2019, equation 4: an interval is a whole, and not a small, number of samples. */
export function* intervalProblems(site: Site): Generator<Problem> {
  for (const [f, { detection }] of site.feeders.entries()) {
    const samples = toMs(detection.intervalSeconds) / toMs(detection.reportingSeconds);
    if (
      samples > 0 &&
      Number.isFinite(samples) &&
      (!Number.isInteger(samples) || samples < MIN_INTERVAL_SAMPLES)
    ) {
      yield {
        path: ['feeders', f, 'detection', 'intervalSeconds'],
        message: `must be a whole multiple of reportingSeconds, at least ${MIN_INTERVAL_SAMPLES} times it`,
      };
    }
  }
}

/** Keys about the ramp limit that would have no effect, or that leave a feeder with no limit. */
export function* limitProblems(site: Site): Generator<Problem> {
  for (const [f, feeder] of site.feeders.entries()) {
    const problem = (message: string, ...path: (string | number)[]): Problem => ({
      path: ['feeders', f, ...path],
      message,
    });
    const onSum = feeder.limitAt === 'feeder';
    const needsSum = "has no effect without the feeder's limitAt: feeder";
    if (onSum && feeder.policy === 'paper')
      yield problem('feeder needs the policy adaptive', 'limitAt');
    if (feeder.rules && feeder.limitAt === 'der') yield problem(needsSum, 'rules');
    if (feeder.rules && feederRatingKw(feeder) === 0) {
      yield problem('need a PV rating: give a zone its der or its pvKw', 'rules');
    } else if (onSum && feederLimitKw(feeder) === 0) {
      yield problem('must be given, since no zone has a PV rating', 'rampLimitKwPerMinute');
    }
    if (!onSum && feeder.rampLimitKwPerMinute) yield problem(needsSum, 'rampLimitKwPerMinute');
    yield* spanProblems(feeder, feeder.rules, ['feeders', f]);
    for (const [z, { der, pvKw }] of feeder.zones.entries()) {
      yield* spanProblems(feeder, der?.rules, ['feeders', f, 'zones', z, 'der']);
      if (der?.curtailment && feeder.policy === 'paper') {
        yield problem('needs the policy adaptive', 'zones', z, 'der', 'curtailment');
      }
      for (const [r, { id, kind }] of (der?.rules ?? []).entries()) {
        const path = ['zones', z, 'der', 'rules', r];
        if (isExportRule({ kind }) && feeder.policy === 'paper') {
          yield problem(
            `the rule "${id}" needs the policy adaptive, since paper keeps no rule`,
            ...path,
          );
        }
        if (feeder.rules?.some((rule) => rule.id === id)) {
          yield problem(`a rule of the feeder has the id "${id}"`, ...path, 'id');
        }
      }
      if (der && pvKw)
        yield problem('is for a zone with no DER; this one has der.pvKw', 'zones', z, 'pvKw');
      if (!onSum && der?.ownRampLimitPercentPerMinute) {
        yield problem(needsSum, 'zones', z, 'der', 'ownRampLimitPercentPerMinute');
      }
    }
  }
}

/** Rules whose span the feeder's samples are too far apart to judge. */
function* spanProblems(
  { detection: { reportingSeconds } }: FeederConfig,
  rules: FeederConfig['rules'] = [],
  path: Problem['path'],
): Generator<Problem> {
  for (const [r, rule] of rules.entries()) {
    if (!('spanSeconds' in rule) || toMs(rule.spanSeconds) % toMs(reportingSeconds) === 0) continue;
    yield {
      path: [...path, 'rules', r, 'spanSeconds'],
      message: `must be a whole multiple of detection.reportingSeconds (${reportingSeconds}), or the rule "${rule.id}" cannot be judged`,
    };
  }
}
