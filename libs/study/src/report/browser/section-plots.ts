import type { addPlot, ReportPlot } from './plot.js';

/** Draws plots that need no controls, each in the element whose id is its key. */
export function draw(sections: Record<string, ReportPlot[]>, add: typeof addPlot): void {
  for (const [id, plots] of Object.entries(sections)) {
    for (const plot of plots) add(document.getElementById(id)!, plot);
  }
}
