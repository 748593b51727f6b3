import jStat from 'jstat';

/** Seyedi 2019, Algorithm 1 as printed: every distance of every context set. */
export function literalStLop(p: ArrayLike<number>, q: ArrayLike<number>, lambda: number) {
  const n = p.length;
  const sumOverOthers = (k: number, term: (j: number) => number) => {
    let sum = 0;
    for (let j = 0; j < n; j++) if (j !== k) sum += term(j);
    return sum;
  };
  const distance = Array.from({ length: n }, (_, k) =>
    Math.sqrt(sumOverOthers(k, (j) => (p[j] - p[k]) ** 2 + (q[j] - q[k]) ** 2) / (n - 1)),
  );
  const gamma = distance.map((d, k) => ((n - 1) * d) / sumOverOthers(k, (j) => distance[j]) - 1);
  const alpha = Math.sqrt(gamma.reduce((sum, g) => sum + g * g, 0) / n);
  if (!(alpha > 1e-12)) return gamma.map(() => 0);
  return gamma.map((g) => Math.max(0, jStat.erf(g / (Math.SQRT2 * lambda * alpha))));
}

/** Seyedi 2019, Algorithm 2 as printed, for a sample period of 1 s. */
export function literalPeaks(beta: number[], threshold: number, separation: number) {
  let left = beta.flatMap((score, k) => (score >= threshold ? [k] : []));
  const peaks: number[] = [];
  while (left.length > 0) {
    const top = left.reduce((best, k) => (beta[k] > beta[best] ? k : best));
    peaks.push(top);
    left = left.filter((k) => Math.abs(k - top) > separation);
  }
  return peaks.sort((a, b) => a - b);
}

/** Seyedi 2019, Algorithm 3 as printed. */
export function literalSignature(beta: number[], peaks: number[]) {
  const signature = beta.map(() => 0);
  for (const top of peaks) {
    let u = 0;
    let l = 0;
    while (beta[top + u] > beta[top + u + 1]) u++;
    while (beta[top - l] > beta[top - l - 1]) l++;
    beta.forEach((_, k) => {
      if (k === top || (top - l < k && k < top + u))
        signature[k] = Math.max(signature[k], beta[top]);
    });
  }
  return signature;
}
