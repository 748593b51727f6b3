import { csvLine, isoTime } from '@sunkeel/contracts';
import type { Study } from './closed-loop.js';
import { availableOf, type ZoneSeries } from './zone-plant.js';

const SECONDS_A_CHUNK = 1000;

function rounded(value: number, scale: number): number {
  return Math.round(value * scale) / scale;
}

type Column = [name: string, of: (series: ZoneSeries) => Float64Array | undefined];

const CURTAILMENT_COLUMNS: Column[] = [
  ['available_kw', availableOf],
  ['pv_limit_kw', ({ curtailment }) => curtailment?.limitKw],
  ['estimated_curtailed_kw', ({ curtailment }) => curtailment?.estimatedKw],
];
const EXPORT_COLUMN: Column = ['export_kw', ({ exportKw }) => exportKw];

/** In chunks, so that a long study is never one string. */
export function* traceCsv({ scenario, series }: Study): Generator<string> {
  const added = [
    ...(series.some(({ curtailment }) => curtailment) ? CURTAILMENT_COLUMNS : []),
    ...(series.some(({ exportKw }) => exportKw) ? [EXPORT_COLUMN] : []),
  ];
  const names = added.map(([name]) => `,${name}`).join('');
  let chunk = `time,zone,pv_kw,ess_kw,der_kw,soc,window_s,setpoint_kw${names}\n`;
  for (let k = 0; k < series[0].pvKw.length; k++) {
    const time = isoTime(scenario.startMs + 1000 * k);
    for (const one of series) {
      const { zone, pvKw, batteryKw, derKw, soc, windowSeconds, setpointKw } = one;
      const powers = [pvKw, batteryKw, derKw].map((kw) => rounded(kw[k], 1e3));
      const cells: (string | number | null)[] = [
        time,
        zone.id,
        ...powers,
        rounded(soc[k], 1e5),
        windowSeconds[k],
        rounded(setpointKw[k], 1e3),
      ];
      for (const [, of] of added) {
        const kw = of(one)?.[k] ?? NaN;
        cells.push(Number.isNaN(kw) ? null : rounded(kw, 1e3));
      }
      chunk += csvLine(cells);
    }
    if (k % SECONDS_A_CHUNK === SECONDS_A_CHUNK - 1) {
      yield chunk;
      chunk = '';
    }
  }
  yield chunk;
}

/** The DER events. One that is open when the study stops ends there. */
export function eventsCsv({ scenario, series, events }: Study): string {
  const stopMs = scenario.startMs + 1000 * series[0].pvKw.length;
  const rows = events
    .filter((event) => event.cause === 'der')
    .map(({ zone, startMs, peakMs, endMs, detectedAtMs, score }) => {
      const times = [startMs, peakMs, endMs ?? stopMs, detectedAtMs].map(isoTime);
      return csvLine([zone, ...times, rounded(score, 1e6)]);
    });
  return `zone,start,peak,end,detected_at,score\n${rows.join('')}`;
}

export function decisionsCsv({ decisions }: Study): string {
  const rows = decisions.map(({ timeMs, zone, windowSeconds, askedSeconds, limitedBy, reason }) =>
    csvLine([
      isoTime(timeMs),
      zone,
      windowSeconds,
      askedSeconds,
      limitedBy,
      reason.code,
      { quoted: reason.text },
    ]),
  );
  return `time,zone,window_s,asked_s,limited_by,reason,text\n${rows.join('')}`;
}
