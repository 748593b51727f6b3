/**
 * Each class's properties in OpenDSS's order, which positions and abbreviations depend on. One that
 * is marked `-` cannot change a power flow at one instant. Any other must be read, or is refused.
 */
const LINE_RATINGS = '-normamps -emergamps -faultrate -pctperm -repair';
const WINDING = 'kv kva tap %r rneut xneut';
const CORE =
  'xhl xht xlt xscarray -thermal -n -m -flrise -hsrise %loadloss %noloadloss -normhkva -emerghkva';
const SHAPES = '-yearly -daily -duty';

const PROPERTIES: Record<string, string> = {
  vsource: `bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0
    -scantype sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva ${SHAPES} model puzideal -spectrum`,
  linecode: `nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq ${LINE_RATINGS} kron
    -rg -xg -rho neutral b1 b0 -seasons -ratings -linetype`,
  line: `bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch -rg -xg
    rho geometry units spacing wires earthmodel cncables tscables b1 b0 -seasons -ratings -linetype
    ${LINE_RATINGS}`,
  wiredata: `rdc rac runits gmrac gmrunits radius radunits -normamps -emergamps diam -seasons
    -ratings capradius`,
  linegeometry: `nconds nphases cond wire x h units -normamps -emergamps reduce spacing wires
    cncable tscable cncables tscables -seasons -ratings -linetype`,
  load: `phases bus1 kv kw pf model ${SHAPES} -growth conn kvar rneut xneut status -class vminpu
    vmaxpu -vminnorm -vminemerg xfkva allocationfactor kva -%mean -%stddev cvrwatts cvrvars kwh
    kwhdays cfactor -cvrcurve -numcust zipv -%seriesrl -relweight vlowpu -puxharm -xrharm -spectrum`,
  capacitor: `bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states ${LINE_RATINGS}`,
  reactor: `bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve
    lmh ${LINE_RATINGS}`,
  transformer: `phases windings wdg bus conn ${WINDING} buses conns kvs kvas taps ${CORE} -sub maxtap
    mintap numtaps -subname %imag ppm_antifloat %rs -bank xfmrcode -xrconst x12 x13 x23 leadlag
    -wdgcurrents -core -rdcohms -seasons -ratings ${LINE_RATINGS}`,
  xfmrcode: `phases windings wdg conn ${WINDING} conns kvs kvas taps ${CORE} maxtap mintap numtaps
    %imag ppm_antifloat %rs x12 x13 x23 -rdcohms -seasons -ratings`,
  regcontrol: `transformer winding vreg band ptratio ctprim r x bus delay reversible -revvreg -revband
    -revr -revx tapdelay -debugtrace maxtapchange inversetime tapwinding vlimit ptphase -revthreshold
    -revdelay -revneutral -eventlog -remoteptratio tapnum reset ldc_z -rev_z cogen`,
  pvsystem: `phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve
    p-tcurve -%r -%x model vminpu vmaxpu balanced limitcurrent ${SHAPES} -tyearly -tdaily -tduty
    -class usermodel userdata -debugtrace varfollowinverter -dutystart wattpriority pfpriority
    %pminnovars %pminkvarmax kvarmax kvarmaxabs -spectrum`,
  storage: `phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax
    kvarmaxabs wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated kwhstored
    %stored %reserve state %discharge %charge -%effcharge -%effdischarge %idlingkw %idlingkvar -%r
    -%x model vminpu vmaxpu balanced limitcurrent ${SHAPES} dispmode dischargetrigger chargetrigger
    -timechargetrig -class -debugtrace -spectrum`,
  generator: `phases bus1 kv kw pf kvar model vminpu vmaxpu ${SHAPES} dispmode dispvalue conn status
    -class -vpu -maxkvar -minkvar -pvfactor forceon -kva -mva -xd -xdp -xdpp -h -d -spectrum`,
  xycurve: '-npts points yarray xarray csvfile sngfile dblfile x y xshift yshift xscale yscale',
};

export interface Vocabulary {
  names: string[];
  idle: Set<string>;
}

export const CLASSES = new Map<string, Vocabulary>(
  Object.entries(PROPERTIES).map(([kind, list]) => {
    const words = `${list} basefreq enabled like`.split(/\s+/);
    const idle = words.filter((word) => word.startsWith('-')).map((word) => word.slice(1));
    return [kind, { names: words.map((word) => word.replace(/^-/, '')), idle: new Set(idle) }];
  }),
);

const words = (list: string): string[] => list.split(/\s+/);

/** Meters, time series, protection that is closed, and data that only refused properties use. */
export const IDLE_CLASSES =
  words(`energymeter monitor sensor loadshape growthshape tshape priceshape
  spectrum tcc_curve cndata tsdata linespacing fuse relay recloser`);

/** In the order that resolves abbreviations. */
export const COMMANDS = words(`new edit more m ~ select save show solve enable disable plot reset
  compile set dump open close redirect help quit ? about clear calcvoltagebases setkvbase buildy get
  init export fileedit voltages currents powers seqvoltages seqcurrents seqpowers losses phaselosses
  cktlosses buscoords makebuslist interpolate summary totals visualize closedi latlongcoords
  batchedit setbusxy addbusmarker clearbusmarkers giscoords uuids guids clearall cd`);

export const OPTIONS = words(`mode loadmult controlmode voltagebases defaultbasefrequency
  basefrequency frequency earthmodel loadmodel datapath`);

/** The solver's settings, limits for reports, and the look of plots. */
export const IDLE_OPTIONS = words(`maxiterations maxcontroliter miniterations tolerance algorithm
  normvminpu normvmaxpu emergvminpu emergvmaxpu editor log trace casename demandinterval diverbose
  overloadreport voltexceptionreport showexport nodewidth daisysize stepsize number hour sec time
  recorder zonelock trapezoidal`);
