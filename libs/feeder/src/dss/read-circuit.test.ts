import { expect, it } from 'vitest';
import { feederOf, solved, warningsOf } from '../testing/feeders.js';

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
  ['a disabled element of any class', `${PLAIN}new fault.f bus1=b enabled=no`],
  ['a closed switch control', `${PLAIN}new swtcontrol.w line.l 1 state=closed`],
  ['a time mode', `${PLAIN}set mode=yearly number=8760\nsolve\nsample\nwait`],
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
  ['new fault.f bus1=b', 'the class fault is not supported'],
  ['new capcontrol.c line.l capacitor=c', 'the capacitor "c" is not defined'],
  ['new invcontrol.i mode=wattpf', 'mode=wattpf: only voltvar, voltwatt'],
  ['new invcontrol.i mode=voltvar', 'needs vvc_curve1'],
  ['new swtcontrol.w line.l 1 open', 'an open SwtControl'],
  ['doscmd dir', 'the command "doscmd"'],
  ['new line.z b c cncables=[k k k]', 'cncables=k k k: is not supported'],
  ['new load.z bus1=b model=8', 'model=8'],
  ['new load.z bus1=b kw=1O', 'is not a number'],
  ['new load.z bus1=b colour=red', '"colour" is not supported'],
  ['new line.z b c linecode=nope', 'no linecode of that name'],
  ['new line.z b c spacing=s', 'spacing=s: is not supported'],
  ['new line.z b c rmatrix=[1 | 2 3]', 'not a matrix for 3 phases'],
  ['new vsource.two bus1=b', 'a second source'],
  ['new fuse.f line.l action=open', 'open protection'],
  ['new load.d bus1=b', 'already defined at main.dss:4'],
  ['open line.l 1 2', 'one conductor'],
  ['set mode=soon', 'mode=soon: is not a mode'],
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

it('a refusal shows every kind of fault, however many there are of one', () => {
  const lines = Array.from(
    { length: 500 },
    (_, n) => `new line.x${n} b c${n} spacing=s${n} tint=1`,
  );
  const text = `${PLAIN + lines.join('\n')}
    reduce
    new line.z b.1 c.1 phases=1
    new load.z phases=1 bus1=c.2`;
  const examples = (cause: string) =>
    [0, 1, 2].map((n) => expect.stringMatching(`^  main.dss:${5 + n}: line.x${n}: ${cause}`));
  let message = '';
  try {
    feederOf(text);
  } catch (error) {
    message = (error as Error).message;
  }
  expect(message.split('\n')).toEqual([
    'main.dss has 1,002 errors of 4 kinds:',
    ...examples('"tint" is not supported'),
    '    and 497 more of this kind',
    '  main.dss:505: the command "reduce" is not supported',
    ...examples('spacing='),
    '    and 497 more of this kind',
    '  main.dss:507: load.z: nothing feeds the node c.2.',
  ]);
});

// The load draws 46 A.
it.each([
  ['open line.l 1', 'main.dss:4: load.d has no path'],
  ['set mode=daily', 'main.dss:5: mode=daily: this mode is not run'],
  ['update load.d kw=5', '"update" means UpdateStorage'],
  ['new fuse.f line.l ratedcurrent=20', 'fuse.f: it carries 47 A and trips from 40 A'],
  ['new recloser.r monitoredobj=line.l phasetrip=45', 'so OpenDSS would open it'],
  ['new relay.r line.l type=voltage', 'may open in OpenDSS'],
  ['new load.z bus1=b kvar=1 kw=10', 'its power factor of 0.88 holds'],
  ['new capacitor.z b kvar=[600 600]', 'sizes beyond numsteps'],
  ['new generator.z bus1=b.1 kv=7.2 phases=1 kw=1', 'kV comes before phases'],
  ['new reactor.z phases=1 bus1=b.0 r=1 x=0', 'joins a node to itself'],
  ['new invcontrol.i', 'it has no mode'],
  [
    'new line.z b c enabled=no\nnew capacitor.c b\nnew capcontrol.c line.z 1 c',
    'the bank does not switch',
  ],
  [
    'new line.z b.2 c.2 phases=1\nnew capacitor.c b\nnew capcontrol.c line.z 1 c ptphase=2',
    'so the first is measured',
  ],
])('"%s" gives a warning', (statement, warning) => {
  expect(warningsOf(PLAIN + statement)).toEqual([expect.stringContaining(warning)]);
});

it.each([
  'new fuse.f line.l ratedcurrent=30',
  'new fuse.f line.l ratedcurrent=1\nset controlmode=off',
  'new generator.g bus1=b kvar=0 kw=200',
  'solve\nedit load.d kw=5',
])('"%s" gives none', (statement) => {
  expect(warningsOf(PLAIN + statement)).toEqual([]);
});
