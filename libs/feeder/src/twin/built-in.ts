import { readFeeder } from '../dss/read-feeder.js';
import type { FeederModel } from '../flow/feeder-model.js';
import { REFERENCE_ZONES } from '../reference-site.js';
import type { Placement } from './placement.js';

/** A made-up 4.16 kV feeder. Its three laterals carry the loads of the reference site's zones. */
const FEEDER = `
New Circuit.sunkeel basekv=4.16 bus1=grid pu=1.0 r1=0.02 x1=0.14 r0=0.02 x0=0.12
New LineCode.trunk nphases=3 units=km
~ rmatrix=[0.22 | 0.10 0.21 | 0.09 0.10 0.22]
~ xmatrix=[0.64 | 0.30 0.65 | 0.25 0.27 0.64]
~ cmatrix=[9.5 | -2.8 9.8 | -1.4 -1.9 9.1]
New LineCode.lateral nphases=3 units=km
~ rmatrix=[0.47 | 0.10 0.46 | 0.09 0.10 0.47]
~ xmatrix=[0.74 | 0.29 0.75 | 0.24 0.27 0.74]
~ cmatrix=[8.6 | -2.3 8.9 | -1.2 -1.6 8.3]

New Transformer.reg phases=3 buses=[grid station] kvs=[4.16 4.16] kvas=[5000 5000] xhl=0.01 %loadloss=0.001
New RegControl.reg transformer=reg winding=2 vreg=122 band=2 ptratio=20 ctprim=400 r=4 x=7 delay=30

New Line.head bus1=station bus2=t1 linecode=trunk length=0.1 units=km
New Line.t2 like=head bus1=t1 bus2=t2 length=0.4
New Line.t3 like=head bus1=t2 bus2=t3 length=0.5
New Line.t4 like=head bus1=t3 bus2=t4 length=0.4
New Line.a1 like=head bus1=t4 bus2=a1 length=0.2
New Line.a2 like=head bus1=a1 bus2=a2 length=0.5
New Line.b1 bus1=t3 bus2=b1 linecode=lateral length=0.2 units=km
New Line.b2 like=b1 bus1=b1 bus2=b2 length=0.6
New Line.c1 like=b1 bus1=t2 bus2=c1 length=0.2
New Line.c2 like=b1 bus1=c1 bus2=c2 length=0.7

New Load.t2 bus1=t2 kv=4.16 kw=150 kvar=60 model=5
New Load.t4 bus1=t4.3 phases=1 kv=2.4 kw=40 kvar=15 model=2
New Load.a1 bus1=a1 kv=4.16 kw=430 kvar=160 conn=delta
New Load.a2 bus1=a2 kv=4.16 kw=328 kvar=98
New Capacitor.a2 bus1=a2 kv=4.16 kvar=600
New Load.b1 bus1=b1.2 phases=1 kv=2.4 kw=50 kvar=25 model=5
New Load.b2 bus1=b2 kv=4.16 kw=271 kvar=135
New Load.c1 bus1=c1.1 phases=1 kv=2.4 kw=45 kvar=22 model=2
New Load.c2 bus1=c2 kv=4.16 kw=235 kvar=117
Set VoltageBases=[4.16]
`;

export function builtInFeeder(): FeederModel {
  return readFeeder('built-in', (name) => ({ name, text: FEEDER }));
}

export const BUILT_IN_PLACEMENT: Placement = {
  zones: REFERENCE_ZONES.map(({ id, load: { rangeKw, rangeKvar } }, n) => ({
    id,
    line: `${'abc'[n]}1`,
    der: { bus: `${'abc'[n]}2` },
    load: { rangeKw, rangeKvar },
  })),
  pmus: [{ id: 'substation', line: 'head' }],
};
