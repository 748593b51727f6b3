/**
 * Each class's properties in OpenDSS's order, which positions and abbreviations depend on. One that
 * is marked `-` cannot change a power flow at one instant. Any other must be read, or is refused.
 */
const LINE_RATINGS = '-normamps -emergamps -faultrate -pctperm -repair';
const WINDING = 'kv kva tap %r rneut xneut';
const CORE =
  'xhl xht xlt xscarray -thermal -n -m -flrise -hsrise %loadloss %noloadloss -normhkva -emerghkva';
const SHAPES = '-yearly -daily -duty';

const DYNAMICS = `-kvdc -kp -pitol -safevoltage -safemode -dynamiceq -dynout controlmode -amplimit
  -amplimitgain`;

const PROPERTIES: Record<string, string> = {
  vsource: `bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0
    -scantype sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva ${SHAPES} model puzideal -spectrum`,
  linecode: `nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq ${LINE_RATINGS} kron
    rg xg rho neutral b1 b0 -seasons -ratings -linetype`,
  line: `bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg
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
  regcontrol: `transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband
    revr revx tapdelay -debugtrace maxtapchange inversetime tapwinding vlimit ptphase revthreshold
    revdelay revneutral -eventlog remoteptratio tapnum -reset ldc_z rev_z cogen`,
  capcontrol: `element terminal capacitor type ptratio ctratio onsetting offsetting delay voltoverride
    vmax vmin delayoff deadtime ctphase ptphase vbus -eventlog usermodel userdata pctminkvar -reset
    controlsignal`,
  invcontrol: `derlist mode combimode vvc_curve1 hysteresis_offset voltage_curvex_ref -avgwindowlen
    voltwatt_curve -dbvmin -dbvmax -argralowv -argrahiv -dynreacavgwindowlen -deltaq_factor
    -voltagechangetolerance -varchangetolerance voltwattyaxis rateofchangemode -lpftau -risefalllimit
    -deltap_factor -eventlog refreactivepower -activepchangetolerance monvoltagecalc monbus
    monbusesvbase voltwattch_curve -wattpf_curve -wattvar_curve vv_refreactivepower pvsystemlist
    -vsetpoint -controlmodel`,
  pvsystem: `phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve
    p-tcurve -%r -%x model vminpu vmaxpu balanced limitcurrent ${SHAPES} -tyearly -tdaily -tduty
    -class usermodel userdata -debugtrace varfollowinverter -dutystart wattpriority pfpriority
    %pminnovars %pminkvarmax kvarmax kvarmaxabs ${DYNAMICS} -spectrum`,
  storage: `phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax
    kvarmaxabs wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated kwhstored
    %stored %reserve state %discharge %charge -%effcharge -%effdischarge %idlingkw %idlingkvar -%r
    -%x model vminpu vmaxpu balanced limitcurrent ${SHAPES} dispmode dischargetrigger chargetrigger
    -timechargetrig -class -dynadll -dynadata usermodel userdata -debugtrace ${DYNAMICS} -spectrum`,
  generator: `phases bus1 kv kw pf kvar model vminpu vmaxpu ${SHAPES} dispmode dispvalue conn status
    -class vpu maxkvar minkvar -pvfactor -forceon -kva -mva -xd -xdp -xdpp -h -d usermodel userdata
    -shaftmodel -shaftdata -dutystart -debugtrace balanced -xrdp -usefuel -fuelkwh -%fuel -%reserve
    -refuel -dynamiceq -dynout -spectrum`,
  xycurve:
    'npts points yarray xarray csvfile sngfile dblfile -x -y -xshift -yshift -xscale -yscale',
};

const SWITCHING = 'monitoredobj monitoredterm switchedobj switchedterm';

/** Classes of which only a few properties matter. One that is not listed is passed over. */
const PARTLY_READ: Record<string, string> = {
  loadshape: `npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax
    qmax sinterval minterval pbase qbase pmult pqcsvfile`,
  tcc_curve: 'npts c_array t_array',
  fuse: `${SWITCHING} fusecurve ratedcurrent delay action normal state`,
  recloser: `${SWITCHING} numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip
    phaseinst groundinst reset shots recloseintervals delay action normal state`,
  relay: `${SWITCHING} type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst
    groundinst reset shots recloseintervals delay action normal state`,
  swtcontrol: 'switchedobj switchedterm action lock delay normal state reset',
};

export interface Vocabulary {
  names: string[];
  /** Those that change no power flow. */
  ignored: Set<string>;
  /** Whether a name that is not listed is an error. */
  complete: boolean;
}

const words = (list: string): string[] => list.split(/\s+/);

function vocabularyOf(list: string, complete = true): Vocabulary {
  const marked = words(list).filter((word) => word.startsWith('-'));
  return {
    names: words(list).map((word) => word.replace(/^-/, '')),
    ignored: new Set(marked.map((word) => word.slice(1))),
    complete,
  };
}

export const CLASSES = new Map<string, Vocabulary>(
  Object.entries({ ...PROPERTIES, ...PARTLY_READ }).map(([kind, list]) => [
    kind,
    vocabularyOf(`${list} basefreq enabled like`, kind in PROPERTIES),
  ]),
);

/** Meters, time series, and data that only refused properties use. */
export const IGNORED_CLASSES = words(`energymeter monitor sensor growthshape tshape priceshape
  spectrum cndata tsdata linespacing dynamicexp`);

/** Data that elements refer to. It is no part of the circuit by itself. */
export const LIBRARY_CLASSES = words(
  'linecode wiredata linegeometry xfmrcode xycurve loadshape tcc_curve',
);

/** What `like=` does not copy in OpenDSS, besides `enabled`. */
export const NOT_COPIED = new Map([
  ['regcontrol', words('tapnum vlimit')],
  ['capcontrol', words('delay delayoff deadtime vmin vmax')],
]);

/** In OpenDSS's order, and marked like the properties. */
export const COMMANDS =
  vocabularyOf(`new edit more m ~ select -save -show solve enable disable -plot
  -reset compile set -dump open close redirect -help -quit -? -next -panel -sample clear -about
  calcvoltagebases setkvbase -buildy -get -init -export -fileedit -voltages -currents -powers
  -seqvoltages -seqcurrents -seqpowers -losses -phaselosses -cktlosses allocateloads -formedit -totals
  capacity -classes -userclasses -zsc -zsc10 -zscrefresh -ysc -puvoltages -varvalues -varnames
  buscoords -makebuslist makeposseq reduce -interpolate -alignfile -top -rotate -vdiff -summary
  distribute -di_plot -comparecases -yearlycurves cd -visualize -closedi doscmd estimate reconductor
  -addbusmarker -uuids -guids setloadandgenkv -cvrtloadshapes -nodediff rephase -setbusxy updatestorage
  obfuscate latlongcoords batchedit -pstcalc -variable -reprocessbuses -clearbusmarkers -relcalc var
  -cleanup -finishtimestep -nodelist remove -calcincmatrix -calcincmatrix_o -calclaplacian
  -exportoverloads -exportvviolations -zsc012 -allpceatbus -allpdeatbus -totalpowers -giscoords
  clearall -wait solveall`);

/** Those of `set`, likewise. Any with "mark" in its name is for plots, and is passed over too. */
export const OPTIONS = vocabularyOf(`type element hour sec year frequency -stepsize mode -random
  -number time class object circuit -editor -tolerance -maxiterations -h loadmodel loadmult
  -normvminpu -normvmaxpu -emergvminpu -emergvmaxpu -%mean -%stddev -ldcurve -%growth -genkw -genpf
  -capkvar -addtype allowduplicates -zonelock -ueweight -lossweight -ueregs -lossregs voltagebases
  -algorithm -trapezoidal -autobuslist controlmode -tracecontrol genmult -defaultdaily -defaultyearly
  allocationfactors cktmodel -pricesignal -pricecurve -terminal basefrequency -harmonics
  -maxcontroliter -bus datapath -keeplist -reduceoption -demandinterval -%normal -diverbose -casename
  -nodewidth -log -recorder -overloadreport -voltexceptionreport cfactors -showexport
  -numallociterations defaultbasefrequency -daisysize -loadshapeclass earthmodel -querylog
  -neglectloady -registryupdate -processtime -totaltime -steptime -sampleenergymeters -miniterations
  -keepload -zmag -seasonrating -seasonsignal -linetypes -eventlogdefault longlinecorrection
  -showreports -activeactor -cpu -parallel -concatenatereports -allowforms`);
