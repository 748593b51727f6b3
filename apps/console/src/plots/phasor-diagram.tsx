import type { ReactNode } from 'react';
import type { PmuSignals } from '@sunkeel/contracts';

export type Phasor = PmuSignals['stations'][number]['phasors'][number];

const COLOURS = ['accent', 'sun', 'charge', 'window', 'bad', 'muted'];
/** The length of the largest phasor of each kind. The outer circle's radius is 100. */
const LENGTHS = { voltage: 100, current: 66 };
const LABEL_GAP = 12;
/** A shorter arrow, such as a zero sequence, gets no head and no name. */
const SHORTEST = 12;

/** Angles from -180 to 180. All of them turn together while the frequency is off nominal. */
export function relativeTo(referenceDeg: number, phasors: readonly Phasor[]): Phasor[] {
  return phasors.map(({ angleDeg, ...rest }) => ({
    ...rest,
    angleDeg: angleDeg === null ? null : ((angleDeg - referenceDeg + 540) % 360) - 180,
  }));
}

/** The first voltage shares its colour with the first current, and so on. */
export function colourOfPhasor(phasor: Phasor, all: readonly Phasor[]): string {
  const position = all.filter(({ kind }) => kind === phasor.kind).indexOf(phasor);
  return `var(--${COLOURS[position % COLOURS.length]})`;
}

export function PhasorDiagram({ phasors }: { phasors: Phasor[] }): ReactNode {
  const arrows = phasors.map((phasor, n) => {
    const { name, kind, magnitude, angleDeg } = phasor;
    if (!magnitude || angleDeg === null) return null;
    const largest = Math.max(...phasors.map((each) => (each.kind === kind && each.magnitude) || 0));
    const length = (LENGTHS[kind] * magnitude) / largest;
    // A current's name stands beside its head, off the voltage that it may lie on.
    const [along, aside] = kind === 'voltage' ? [length + LABEL_GAP, 0] : [length - 4, LABEL_GAP];
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of((angleDeg * Math.PI) / 180));
    return (
      <g key={n} className={kind} style={{ color: colourOfPhasor(phasor, phasors) }}>
        <g transform={`rotate(${-angleDeg})`}>
          <path className="shaft" d={`M0 0H${length < SHORTEST ? length : length - 7}`} />
          {length >= SHORTEST && <path d={`M${length} 0l-8 -3.2v6.4z`} />}
        </g>
        {length >= SHORTEST && (
          <text x={along * cos + aside * sin} y={aside * cos - along * sin}>
            {name}
          </text>
        )}
      </g>
    );
  });
  return (
    <svg className="phasors" viewBox="-135 -125 270 250" role="img" aria-label="Phasor diagram">
      <g className="rings">
        <circle r={LENGTHS.voltage} />
        <circle r={LENGTHS.current} />
        {[0, 30, 60, 90, 120, 150].map((angle) => (
          <path key={angle} d="M-100 0H100" transform={`rotate(${angle})`} />
        ))}
      </g>
      {arrows}
    </svg>
  );
}
