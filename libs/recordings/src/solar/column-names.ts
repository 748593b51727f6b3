import type { SourceChannel } from '../channels/source.js';
import { parseUnit, wordsOf } from '../units.js';
import { quoted } from '../wording.js';

/** What a column's name and unit say that it holds, from the best for a study to the worst. */
export const KINDS = [
  /** Global or plane-of-array, with a unit or a standard abbreviation. */
  'global irradiance',
  'horizontal, by its words',
  'tilted, by its words',
  'other irradiance',
  'AC power',
  'PV power',
  'other power',
  'irradiation',
  'PV energy',
  'other energy',
  'DC or one phase',
  'unnamed',
] as const;
export type ColumnKind = (typeof KINDS)[number];

export interface HeaderMeaning {
  kind: ColumnKind;
  /** Absent for a column that says nothing about itself. */
  measures?: 'irradiance' | 'power';
  /** Why it should not drive a study, such as "a clear-sky model". */
  objection?: string;
}

function anyOf(words: string): RegExp {
  return new RegExp(String.raw`\b(${words.trim().split(/\s+/).join('|').replaceAll('_', ' ?')})\b`);
}

const ABBREVIATED = anyOf('ghi poa poai gti gpoa irradiance');
const HORIZONTAL =
  anyOf(String.raw`ghi glob(al)?\w* glo g_h g_hor\w* horiz\w* sw_in swd sw_dwn sw_down
  dw_solar ssrd rsds short_wave allsky`);
const TILTED = anyOf(
  String.raw`poai? gpoa gti plane_of_array in_plane tilted inclined (g|glob\w*|irr\w*)_tilt g_i g_mod`,
);
const SUNLIGHT =
  anyOf(String.raw`irr irrad\w* insolation radiation sol(ar)?_rad\w* s_rad slr\w* pyr(ano\w*)?
  \w*strahlung rayonnement ensoleillement radiaci[oó]n radia[cç][aã]o irraggiamento instraling ref_cell`);
const PV =
  anyOf(String.raw`pv ppv photovoltai\w* solar gen generat\w* produ[ck]\w* produzione yield \w*ertrag
  erzeugung array`);
const AC = anyOf(String.raw`ac pac inv inverter wechselrichter output`);
const POWER =
  anyOf(String.raw`power pwr pac ppv pdc watts? [km]?wh? energy \w*leistung energie puissance
  potencia potenza vermogen capacity_factor`);
const SUMMED = anyOf(String.raw`\w*k_j m_?j tot sum accum\w* cumul\w* daily k?wh`);
const DC_OR_PHASE = anyOf(String.raw`dc pdc mppt? string phase l_[123]`);

const ANY_COLUMN: [objection: string, words: RegExp][] = [
  [
    'a clear-sky model',
    anyOf(
      'clear_sky clr_sky clear cs csky ghic mc_clear toa extra_terrestrial terrestrial etrn? extra',
    ),
  ],
  [
    'not measured',
    anyOf(
      String.raw`forecast\w* predict\w* expected theoretical potential set_point limit target rated nominal
    installed capacity(?!_factor)`,
    ),
  ],
  [
    'a flag or a count',
    anyOf(
      String.raw`flags? qc qf quality status source uncert\w* reliability count record rec_num index`,
    ),
  ],
  [
    'a statistic, not the value',
    anyOf('min max minimum maximum hi high peak std stdev std_dev sd sigma'),
  ],
];
const IRRADIANCE_COLUMN: [objection: string, words: RegExp][] = [
  [
    'direct or diffuse light alone',
    anyOf(String.raw`dni dhi bni bhi dir dire[ck]t\w* beam normal dif diff diffus\w*
    gb gd nip chp shaded`),
  ],
  [
    'not the sunlight on the panels',
    anyOf(String.raw`net\w* long_wave lw\w* ir infra_red pir pyrg\w* thermal up uw swu
    upwelling out outgoing refl\w* gr albedo rear back\w* uv[abe]? par ppfd illum\w* lux heat flux soil`),
  ],
];
const POWER_COLUMN: [objection: string, words: RegExp][] = [
  [
    'not the power of PV',
    anyOf(String.raw`load consum\w* demand usage used? \w*verbrauch grid netz\w* \w*bezug net mains import\w*
    export\w* feed\w* einspeis\w* purchas\w* sold batt?\w* b?ess storage (dis)?charg\w* self house home wind
    diesel reactive apparent power_factor loss(es)? curtail\w*`),
  ],
];
const OTHER_QUANTITY =
  anyOf(String.raw`temp\w* tmp t_amb t_air t_mod t_cell amb\w* deg pres pressure baro\w* m_bar h_pa
  \w*druck \w*temperatur humid\w* rh \w*feuchte dew\w* wind\w* ws wd wdir wspd gust speed direction rain\w*
  precip\w* snow\w* cloud_(type|cover) zenith zen sza azimuth elevation altitude angle lat(itude)? lon(gitude)?
  volt\w* v_?[ad]c i_?[ad]c m_v batt?\w* current freq\w* pf soc duration hours? year month doy
  pr ratio efficiency soiling visibility co_2`);
const ENERGY_UNIT = /^[kM]?Wh$/;
const IRRADIATION_UNIT = /^(k?Wh|[kM]?J)\/c?m2$/;

/** "POAIrrad1_Avg" gives "poa irrad 1 avg". */
function wordsIn({ name, valueColumn = '' }: SourceChannel): string {
  const spaced = `${name} ${valueColumn}`
    .replace(/([A-Z]{2,})([A-Z][a-z]{2})/g, '$1 $2')
    .replace(/(\p{L})(\d)/gu, '$1 $2');
  return wordsOf(spaced).replace(/\b([km]) (wh?)\b/g, '$1$2');
}

function objectionIn(words: string, ...lists: [string, RegExp][][]): string | undefined {
  return lists.flat().find(([, pattern]) => pattern.test(words))?.[0];
}

function irradianceKind(words: string, unit: string | null): ColumnKind {
  if (unit === null ? SUMMED.test(words) : IRRADIATION_UNIT.test(unit)) return 'irradiation';
  if (!HORIZONTAL.test(words) && !TILTED.test(words)) return 'other irradiance';
  if (unit !== null || ABBREVIATED.test(words)) return 'global irradiance';
  return TILTED.test(words) ? 'tilted, by its words' : 'horizontal, by its words';
}

function powerKind(words: string, unit: string | null): ColumnKind {
  if (DC_OR_PHASE.test(words)) return 'DC or one phase';
  if (ENERGY_UNIT.test(unit ?? '') || (unit === null && /\b(energy|yield|[km]?wh)\b/.test(words))) {
    return PV.test(words) || AC.test(words) ? 'PV energy' : 'other energy';
  }
  if (AC.test(words)) return 'AC power';
  return PV.test(words) ? 'PV power' : 'other power';
}

/** Judges a column by its header alone. A unit counts for more than a name. */
export function meaningOfHeader(channel: SourceChannel): HeaderMeaning {
  const { unit, quantity } = channel;
  const words = wordsIn(channel);
  const byUnit = parseUnit(unit ?? '')?.quantity;
  const isRelative = unit === null || unit === 'pu' || unit === '%';
  const irradiance: HeaderMeaning = {
    kind: irradianceKind(words, unit),
    measures: 'irradiance',
    objection: objectionIn(words, ANY_COLUMN, IRRADIANCE_COLUMN),
  };
  const power: HeaderMeaning = {
    kind: powerKind(words, unit),
    measures: 'power',
    objection: objectionIn(words, ANY_COLUMN, POWER_COLUMN),
  };
  const neither = (objection?: string): HeaderMeaning => ({ kind: 'unnamed', objection });

  if (byUnit === 'irradiance' || IRRADIATION_UNIT.test(unit ?? '')) return irradiance;
  if (byUnit === 'activePower' || ENERGY_UNIT.test(unit ?? '')) return power;
  if (!isRelative) return neither(`in ${quoted(unit)}`);
  if (OTHER_QUANTITY.test(words) || !['other', 'irradiance', 'activePower'].includes(quantity)) {
    return neither('another quantity');
  }
  const isSunlight =
    quantity === 'irradiance' ||
    /^g( \d+)?$/.test(words) ||
    [HORIZONTAL, TILTED, SUNLIGHT].some((one) => one.test(words));
  if (isSunlight) return irradiance;
  // "Solar" alone is what many weather stations call their irradiance.
  const isPower =
    POWER.test(words) ||
    PV.test(words.replace(/\b(solar|array)\b/, '')) ||
    AC.test(words) ||
    words === 'p';
  if (isPower) return power;
  return neither(unit === '%' ? 'in "%"' : (irradiance.objection ?? power.objection));
}
