/** Irradiance in W/m² over a zone, during the second that starts at `secondMs`. */
export type Sky = (secondMs: number, zone: number) => number;
