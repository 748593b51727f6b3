export const STYLE = `
body { margin: 0 auto; max-width: 1120px; padding: 28px 20px 48px; color: #1d2939; background: #fff;
  font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 32px 0 8px; font-size: 18px; }
.quiet, small { color: #5d6b82; }
p.quiet { margin: 4px 0; overflow-wrap: anywhere; }
.conclusion { margin: 20px 0; padding: 12px 16px; border-left: 4px solid #1b8a5a; background: #f2faf6;
  font-size: 17px; }
.conclusion.broken { border-color: #c4320a; background: #fef4f0; }
.warning { margin: 0 0 16px; padding: 8px 16px; border-left: 4px solid #b54708; background: #fffaeb; }
.scroll { margin-bottom: 10px; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 10px; border-bottom: 1px solid #eaecf0; text-align: right; }
td, thead th { white-space: nowrap; }
thead th { border-bottom: 2px solid #98a2b3; }
tbody th { padding-left: 0; font-weight: 500; text-align: left; }
tbody th small { margin-left: 6px; font-weight: 400; }
#choices { position: sticky; top: 0; z-index: 200; display: flex; flex-wrap: wrap; gap: 6px 28px;
  align-items: center; padding: 8px 0; border-bottom: 1px solid #eaecf0; background: #fff; }
#choices label { margin-left: 10px; white-space: nowrap; cursor: pointer; }
button { margin-left: auto; padding: 3px 12px; font: inherit; }
figure { margin: 14px 0 0; break-inside: avoid; }
figcaption { font-weight: 600; }
.uplot { font-family: inherit; }
.u-legend { width: auto; font-size: 13px; }
.u-legend th, .u-legend td { padding: 2px 4px; border: 0; }
@media print { #choices { position: static; } button { display: none; } }
`;
