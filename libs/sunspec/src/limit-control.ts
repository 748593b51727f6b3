import type { SunSpecDevice } from './discovery.js';
import { type Block, decode, encode, scaleOf } from './encoding.js';
import { habitsOf, type LimitHabits } from './limit-makers.js';
import {
  LIMIT_MODELS,
  LIMIT_SETTINGS,
  type LimitModel,
  type LimitSetting,
} from './limit-models.js';
import { NoControlError } from './power-control.js';
import { isLasting } from './registers.js';

/** A setting that the inverter lacks or hides is left out. */
export type LimitSettings = Partial<Record<LimitSetting, number>>;

/** At its end a timer `reverts` to a limit of our choice, or `removes` the limit. */
export type LimitTimer = 'reverts' | 'removes' | 'none';

export const NO_LIMIT_PERCENT = 100;

/** The limit that these settings put in force. A hidden enable is taken to be on. */
export function percentInForce({ enable, percent = NO_LIMIT_PERCENT }: LimitSettings): number {
  return enable === 0 ? NO_LIMIT_PERCENT : Math.min(NO_LIMIT_PERCENT, percent);
}

/** An inverter's limit on its AC output, in model 704 or 123. `read` comes before all else. */
export class LimitControl {
  /** The settings as last read. */
  shown: LimitSettings = {};
  /** What the timer had left when last read. Null where the inverter does not say. */
  remainingSeconds: number | null = null;
  private readonly layout: LimitModel;
  private readonly habits: LimitHabits;
  private block: Block = [];
  private showsPercent = false;
  /** The inverter refuses several settings in one request. */
  private oneByOne = false;

  constructor(
    private readonly device: SunSpecDevice,
    readonly model: 704 | 123,
    manufacturer: string,
  ) {
    this.layout = LIMIT_MODELS[model];
    this.habits = habitsOf(manufacturer);
  }

  get timer(): LimitTimer {
    if (!this.writes('timerSeconds')) return 'none';
    if (this.model === 123) return 'removes';
    return this.writes('revertPercent') && this.writes('revertEnable') ? 'reverts' : 'none';
  }

  /** The percent is written in steps of ten to this power. */
  get percentScale(): number {
    return scaleOf(this.block, this.layout.points.percent)!;
  }

  /** Throws NoControlError where the model cannot limit. */
  async read(): Promise<void> {
    const { habits, model, layout } = this;
    const block = await this.device.read(layout.model);
    const [percent, enable] = [layout.points.percent, layout.points.enable].map((point) =>
      decode(block, point),
    );
    if (
      scaleOf(block, layout.points.percent) === null ||
      (percent === null && !habits.hidesPercent)
    ) {
      throw new NoControlError(`model ${model} does not implement WMaxLimPct`);
    }
    if (enable === null) throw new NoControlError(`model ${model} has no enable for its limit`);
    if (enable !== 1 && habits.percentOnly) {
      throw new NoControlError(
        `the limit of model ${model} is switched off, and must be enabled in the inverter's own settings`,
      );
    }
    this.block = block;
    this.showsPercent ||= Boolean(percent) || !habits.hidesPercent || model === 704;
    const hidden = (name: LimitSetting): boolean =>
      name === 'percent' ? !this.showsPercent : name === 'enable' && Boolean(habits.hidesEnable);
    this.shown = {};
    for (const name of LIMIT_SETTINGS.filter((each) => this.writes(each) && !hidden(each))) {
      const value = decode(block, layout.points[name]!);
      if (value !== null) this.shown[name] = value;
    }
    this.remainingSeconds = layout.remaining ? decode(block, layout.remaining) : null;
  }

  /** The settings that the inverter shows with other values than these. */
  differing(settings: LimitSettings): LimitSetting[] {
    const { shown } = this;
    return LIMIT_SETTINGS.filter(
      (name) => name in shown && name in settings && shown[name] !== settings[name],
    );
  }

  /** For settings of which only the percent is new. It may leave the timer running. */
  change(settings: LimitSettings): Promise<void> {
    // Model 123 takes all its settings in one request, so there the enable costs nothing.
    const all = this.model === 123 || this.habits.enableAgain;
    return this.write(all ? settings : { percent: settings.percent });
  }

  /** Writes those of the settings that the inverter has, and so restarts its timer. */
  async write(settings: LimitSettings): Promise<void> {
    const names = LIMIT_SETTINGS.filter((name) => name in settings && this.writes(name));
    try {
      if (!this.oneByOne) return await this.send(names, settings, true);
    } catch (error) {
      if (!isLasting(error) || names.length === 1) throw error;
    }
    const differing = this.differing(settings);
    const needed = (name: LimitSetting): boolean =>
      differing.includes(name) ||
      name === 'percent' ||
      name === 'enable' ||
      (name === 'timerSeconds' && settings.timerSeconds !== 0);
    await this.send(names.filter(needed), settings, false);
    this.oneByOne = true;
  }

  /** Puts back settings that were read earlier. What was hidden is put back as no limit. */
  async restore(found: LimitSettings): Promise<void> {
    const limited = percentInForce(found) < NO_LIMIT_PERCENT;
    const { enable = limited ? 1 : 0, ...others } = { percent: NO_LIMIT_PERCENT, ...found };
    if (enable !== 0) return this.write({ ...others, enable });
    // The percent of a limit that was off may be anything, and must not act on the way back.
    await this.write({ enable });
    await this.write(others);
  }

  private writes(name: LimitSetting): boolean {
    const point = this.layout.points[name];
    if (name === 'percent') return true;
    return !this.habits.percentOnly && point !== undefined && decode(this.block, point) !== null;
  }

  /** With `joined`, settings whose registers follow each other go in one request. */
  private async send(
    names: LimitSetting[],
    settings: LimitSettings,
    joined: boolean,
  ): Promise<void> {
    const { device, layout } = this;
    const requests: { offset: number; registers: number[] }[] = [];
    for (const name of names) {
      const point = layout.points[name]!;
      const registers = encode(this.block, point, settings[name]!);
      const last = requests.at(-1);
      if (joined && last && last.offset + last.registers.length === point.offset) {
        last.registers.push(...registers);
      } else {
        requests.push({ offset: point.offset, registers });
      }
    }
    for (const { offset, registers } of requests) {
      if (this.habits.function6) await device.writeOne(layout.model, offset, registers[0]);
      else await device.write(layout.model, offset, registers);
    }
  }
}
