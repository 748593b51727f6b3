import { expect, it } from 'vitest';
import { feederOf, solved } from '../testing/feeders.js';

const SOURCE = 'New Circuit.c basekv=12.47 bus1=s\n';
const CODE = 'New LineCode.k nphases=3 r1=0.3 x1=0.6 r0=0.6 x0=1.5 c1=0 c0=0 units=km\n';
const LINE = 'New Line.l bus1=s bus2=b linecode=k length=2 units=km\n';
const LOAD = 'New Load.d bus1=b kw=800 kvar=600\n';
const PLAIN = SOURCE + CODE + LINE + LOAD;

it.each([
  ['upper case', PLAIN.toUpperCase()],
  ['positions and commas', `${SOURCE + CODE}new object=line.l s, b, k, 2\n${LOAD}`],
  ['abbreviations', `${SOURCE + CODE}n line.l s b linec=k len = 2\n${LOAD}`],
  ['other units', `${SOURCE + CODE}new line.l s b k (2000 0.3048 /) units=ft\n${LOAD}`],
  ['continuations', `${SOURCE + CODE + LINE}new load.d ! x\n~bus1=b // y\n\nmore kva=1000 pf=.8`],
  ['a block comment', `${PLAIN}/* old\n${LOAD}*/`],
  ['edits', `${PLAIN}edit load.d kw=1\nload.d.kw=2\nbatchedit load..* kw=800 kvar=600`],
  ['a load factor', `${PLAIN}edit load.d kw=400\nset loadmult=2`],
  ['like', `${PLAIN}disable load.d\nnew load.e like=d`],
  ['an open tie', `${PLAIN}new line.tie s b switch=y c1=0 c0=0\nopen line.tie 2`],
  ['a disabled tie', `${PLAIN}new line.tie s b enabled=no`],
  ['meters and reports', `${PLAIN}new monitor.m line.l 1\ncalcv\nsolve\nshow voltages`],
  [
    'PV and storage that cancel',
    `${PLAIN}new pvsystem.p bus1=b pmpp=100 irradiance=0.8 kva=100
    new storage.s bus1=b kwrated=100 %stored=50 kw=-80`,
  ],
  [
    'a reduced neutral',
    `${SOURCE}new linecode.k nphases=4 units=km cmatrix=[0|0 0|0 0 0|0 0 0 0]
    ~ rmatrix=[.5|.2 .5|.2 .2 .5|.1 .1 .1 .1] xmatrix=[1|.4 1|.4 .4 1|.1 .1 .1 .1] kron=y\n${LINE + LOAD}`,
  ],
])('%s gives the same answer', (_, text) => {
  const [plain, other] = [PLAIN, text].map(solved);
  expect(other.sourceKw).toBeCloseTo(plain.sourceKw, 2);
  expect(other.voltages).toEqual(
    plain.voltages.map((each) => ({
      ...each,
      pu: expect.closeTo(each.pu, 6),
      angleDeg: expect.closeTo(each.angleDeg, 4),
    })),
  );
});

it.each([
  ['new capcontrol.c capacitor=c', 'the class capcontrol is not supported'],
  ['new load.z bus1=b model=8', 'model=8'],
  ['new load.z bus1=b kw=1O', 'is not a number'],
  ['new load.z bus1=b colour=red', '"colour" is not supported'],
  ['new line.z b c linecode=nope', 'no linecode of that name'],
  ['new line.z b c spacing=s', 'spacing=s: is not supported'],
  ['new line.z b c rmatrix=[1 | 2 3]', 'not a matrix for 3 phases'],
  ['new line.z s.1 b.1 phases=1', 'line.z closes a loop'],
  ['new vsource.two bus1=b', 'a second source'],
  ['new fuse.f line.l action=open', 'open protection'],
  ['new load.d bus1=b', 'already defined at main.dss:4'],
  ['open line.l 1 2', 'one conductor'],
  ['set mode=daily', 'mode=daily'],
  ['reduce', 'the command "reduce"'],
  ['redirect main.dss', 'redirects to itself'],
  ['redirect other.dss', 'Cannot read other.dss'],
])('"%s" is refused with its file and line', (statement, cause) => {
  expect(() => feederOf(PLAIN + statement)).toThrow(new RegExp(`main.dss:5: .*${cause}`));
});

it('a load on a phase that its bus lacks is refused', () => {
  const text = `${PLAIN}new line.z b.1 c.1 phases=1\nnew load.z phases=1 bus1=c.2`;
  expect(() => feederOf(text)).toThrow('main.dss:6: load.z: nothing feeds the node c.2');
});

it('a load that is cut off is named in a warning', () => {
  const warnings: string[] = [];
  feederOf(`${PLAIN}open line.l 1`, (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining('main.dss:4: load.d has no path')]);
});
