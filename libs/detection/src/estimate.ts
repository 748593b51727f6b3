import {
  type DetectorReport,
  type Estimate,
  type FeederPolicy,
  type IntervalDetection,
  type IntervalFeatures,
  type Similarity,
  toMs,
  type ZoneEvent,
} from '@sunkeel/contracts';
import { meanDuration, signatureOf, similarityDegree, spanAround } from './signature.js';

/** Seyedi 2019, Algorithm 3 with equations 19 and 20. It keeps no state, so reports may come in any order. */
export function estimate(feeder: FeederPolicy, report: DetectorReport): Estimate {
  const { throughMs } = report;
  if (report.interval === null) return { throughMs, events: report.events, interval: null };

  const { policy = feeder.policy } = report.interval;
  const interval = policy === 'paper' ? withSpansAroundPeaks(report.interval) : report.interval;
  const latest = new Map<string, ZoneEvent>();
  for (const event of [...report.events, ...interval.zones.flatMap((zone) => zone.events)]) {
    latest.set(`${event.zone} ${event.keyMs}`, event);
  }
  return { throughMs, events: [...latest.values()], interval: featuresOf(interval) };
}

/** Taken from the report, which may be older than the configuration. */
function samplePeriodMs(interval: IntervalDetection, scores: readonly number[]): number {
  return (interval.endMs - interval.startMs) / scores.length;
}

/** The paper's detector reports each event as the one sample of its peak. This finds its span. */
function withSpansAroundPeaks(interval: IntervalDetection): IntervalDetection {
  const zones = interval.zones.map((zone) => {
    const periodMs = samplePeriodMs(interval, zone.scores);
    const events = zone.events.map((event) => {
      const peak = Math.round((event.peakMs - interval.startMs) / periodMs);
      const { from, to } = spanAround(zone.scores, peak);
      const [startMs, endMs] = [from, to].map((k) => interval.startMs + Math.round(k * periodMs));
      return { ...event, startMs, endMs };
    });
    return { ...zone, events };
  });
  return { ...interval, zones };
}

function featuresOf(interval: IntervalDetection): IntervalFeatures {
  const { startMs, endMs } = interval;
  const features: IntervalFeatures = { startMs, endMs, zones: [], similarity: [], traces: [] };
  const signatures = interval.zones.map(({ zone, status, coverage, scores, events }) => {
    const periodMs = samplePeriodMs(interval, scores);
    const spans = events
      .filter((event) => event.cause === 'der')
      .map((event) => ({
        from: Math.round((event.startMs - startMs) / periodMs),
        to: Math.round(((event.endMs ?? endMs) - startMs) / periodMs),
        score: event.score,
      }));
    const signature = signatureOf(scores.length, spans);
    const eventCount = spans.length;
    const meanDurationSeconds =
      eventCount === 0 ? 0 : meanDuration(signature, eventCount) * (periodMs / toMs(1));
    features.zones.push({ zone, status, coverage, eventCount, meanDurationSeconds });
    if (events.length > 0) features.traces.push({ zone, scores, signature });
    return signature;
  });
  features.similarity = interval.zones.flatMap((a, n) =>
    interval.zones.slice(n + 1).map((b, offset): Similarity => ({
      zones: [a.zone, b.zone],
      degree: similarityDegree(signatures[n], signatures[n + 1 + offset]),
    })),
  );
  return features;
}
