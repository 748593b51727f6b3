/** How a maker's inverters depart from the plain reading of models 704 and 123. */
export interface LimitHabits {
  /** The limit must be enabled in the inverter's own settings, and only its percent is written. */
  percentOnly?: boolean;
  /** The percent is taken only by Modbus function 6. */
  function6?: boolean;
  /** A new percent takes effect only when the enable is written after it. */
  enableAgain?: boolean;
  /** The enable reads 0 whatever it is. */
  hidesEnable?: boolean;
  /** The percent may have no value, or read 0 in model 123, whatever it is. */
  hidesPercent?: boolean;
}

const MAKERS: [RegExp, LimitHabits][] = [
  // SMA keeps the enable and the other settings in flash memory, which writing would wear out.
  [/^sma\b/i, { percentOnly: true, hidesPercent: true }],
  [/^kostal/i, { percentOnly: true, function6: true }],
  [/^fronius/i, { enableAgain: true }],
  [/^fimer/i, { enableAgain: true, hidesEnable: true }],
];

export function habitsOf(manufacturer: string): LimitHabits {
  return MAKERS.find(([name]) => name.test(manufacturer))?.[1] ?? {};
}
