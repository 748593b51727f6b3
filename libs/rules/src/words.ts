export function kwText(kw: number): string {
  return `${Number(Math.abs(kw) < 100 ? kw.toPrecision(3) : kw.toFixed(1))} kW`;
}

export function spanText(seconds: number): string {
  if (seconds === 60) return 'a minute';
  return seconds % 60 === 0 ? `${seconds / 60} minutes` : `${seconds} s`;
}

export function movedText(amountKw: number): string {
  return amountKw < 0 ? 'fell' : 'rose';
}

/** As in "rise by at most 20 kW and fall by at most 10 kW". A free direction is left out. */
export function directionsText(up: string | undefined, down: string | undefined): string {
  if (up === down) return `move ${up}`;
  return [up && `rise ${up}`, down && `fall ${down}`].filter(Boolean).join(' and ');
}
