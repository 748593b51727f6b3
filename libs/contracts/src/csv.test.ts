import { expect, it } from 'vitest';
import { csvLine } from './csv.js';

it('quotes as RFC 4180 does, and leaves numbers and unknowns bare', () => {
  expect(
    csvLine(['a,b', 'say "hi"', 'two\nlines', 'x-1', -2.5, null, { quoted: 'a' }], '\r\n'),
  ).toBe('"a,b","say ""hi""","two\nlines",x-1,-2.5,,"a"\r\n');
});

it.each(['=1+1', '+1', '-1', '@A1', '  =1', '\t1', '\r1', '＝1'])(
  'keeps %j from being a formula',
  (text) => expect(csvLine([text])).toMatch(/^"?'/),
);

it('keeps a formula from starting where a spreadsheet splits at semicolons', () => {
  expect(csvLine(['a;=1+1; b'])).toBe(`"a;'=1+1; b"\n`);
});
