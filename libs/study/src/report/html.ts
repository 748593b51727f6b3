import { STYLE } from './style.js';

/** The library that draws the plots, to inline. */
export interface Uplot {
  script: string;
  style: string;
}

interface PlotPage {
  title: string;
  /** HTML, below the title. */
  body: string;
  /** The script finds it as JSON in the element `plot-data`. */
  data: unknown;
  script: string;
  style?: string;
}

/** Text as HTML, safe both between tags and in a quoted attribute. */
export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** One file that needs no network, and may use none. */
export function plotPage(
  { title, body, data, script, style = '' }: PlotPage,
  uplot: Uplot,
): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${escaped(title)} · Sunkeel</title>
<style>${uplot.style}${STYLE}${style}</style>
</head>
<body>
<h1>${escaped(title)}</h1>
${body}
<script type="application/json" id="plot-data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${uplot.script}</script>
<script>${script}</script>
</body>
</html>
`;
}
