import * as renderer from './browser/plot.js';
import * as sectionPlots from './browser/section-plots.js';
import * as studyPlots from './browser/study-plots.js';

/**
 * A page's script: the renderer, the page's module, and a call of its `draw` on the page's data.
 *
 * This library reads no files, so a module of `browser/` reaches the page as the source text of
 * the functions that it exports. Such a module must therefore export every function, declare no
 * variable outside them, and import only types.
 */
function browserScript(page: typeof sectionPlots | typeof studyPlots): string {
  const data = `JSON.parse(document.getElementById('plot-data').textContent)`;
  const call = `${page.draw.name}(${data}, ${renderer.addPlot.name});`;
  return [...Object.values(renderer), ...Object.values(page), call].join('\n');
}

/** For a page whose data is `PlotData`. */
export const STUDY_PLOTS_SCRIPT = browserScript(studyPlots);

/** For a page whose data maps the id of an element to the `ReportPlot`s that go in it. */
export const SECTION_PLOTS_SCRIPT = browserScript(sectionPlots);
