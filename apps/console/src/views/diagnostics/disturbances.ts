import type { FindingEntry, MethodName, Severity } from '@sunkeel/contracts';

/** Methods place the same onset up to about this far apart. */
const SAME_ONSET_MS = 2000;
/** An oscillation that is also fitted as a ring-down: the two starts are known less well. */
const SAME_LASTING_ONSET_MS = 15_000;

const SEVERITY_RANKS: Record<Severity, number> = {
  negligible: 0,
  info: 1,
  warning: 2,
  critical: 3,
};
/** Of equally severe findings, the one that says most about the cause leads. */
const METHOD_RANKS: Record<MethodName, number> = {
  transients: 0,
  ringdown: 1,
  events: 2,
  oscillation: 3,
  incidents: 4,
};

/** The findings that saw one thing happen. */
export interface Disturbance {
  lead: FindingEntry;
  others: FindingEntry[];
  lasting: boolean;
}

function rankOf({ severity }: FindingEntry): number {
  return SEVERITY_RANKS[severity ?? 'info'];
}

/** Two findings of one kind from one watch are two things, however near. */
function belongs(finding: FindingEntry, group: FindingEntry[]): boolean {
  const methods = [finding.method, group[0].method];
  const slow = methods.includes('oscillation') && methods.includes('ringdown');
  const apartMs = Date.parse(finding.start) - Date.parse(group[0].start);
  return (
    finding.feeder === group[0].feeder &&
    apartMs <= (slow ? SAME_LASTING_ONSET_MS : SAME_ONSET_MS) &&
    !group.some(({ watch, kind }) => watch === finding.watch && kind === finding.kind)
  );
}

/** Newest first. */
export function disturbancesOf(findings: readonly FindingEntry[]): Disturbance[] {
  const groups: FindingEntry[][] = [];
  for (const finding of findings.toSorted((a, b) => Date.parse(a.start) - Date.parse(b.start))) {
    const group = groups.findLast((each) => belongs(finding, each));
    if (group) group.push(finding);
    else groups.push([finding]);
  }
  return groups.reverse().map((group) => {
    const [lead, ...others] = group.toSorted(
      (a, b) => rankOf(b) - rankOf(a) || METHOD_RANKS[b.method] - METHOD_RANKS[a.method],
    );
    return { lead, others, lasting: group.some(({ end }) => end === null) };
  });
}

/** The most severe first, and among those what still lasts. */
export function byImportance(a: Disturbance, b: Disturbance): number {
  return rankOf(b.lead) - rankOf(a.lead) || Number(b.lasting) - Number(a.lasting);
}
