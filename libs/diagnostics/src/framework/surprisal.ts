/**
 * Minus the log of the chance that noise gives a power this many times its estimated mean, where
 * the estimate is as good as an average of `samples` independent powers. With a known mean, the
 * ratio itself. It lets one threshold hold its false-alarm rate however little history there is.
 */
export function surprisal(ratio: number, samples: number): number {
  return samples * Math.log1p(ratio / samples);
}

/** The ratio that gives this surprisal. */
export function ratioFor(wanted: number, samples: number): number {
  return samples * Math.expm1(wanted / samples);
}
