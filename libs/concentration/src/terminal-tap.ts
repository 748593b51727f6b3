import type { DataFrame, StreamConfig } from '@sunkeel/c37118';
import {
  channelsOf,
  PHASE_CHANNELS,
  type PhasorBlock,
  type TerminalConfig,
} from '@sunkeel/contracts';
import { findChannels } from './channels.js';
import type { Source } from './decimator.js';
import { TerminalChannels } from './terminal-channels.js';

/** Frames for further seconds are dropped. A fast clock may have a minute under way. */
const MAX_OPEN_BLOCKS = 600;

/**
 * Gathers a terminal's frames into blocks of a second, and emits them in order. A silent PMU gives
 * empty blocks, so that readers never have to decide by a clock of their own what will not come.
 */
export class TerminalTap {
  private readonly open = new Map<number, PhasorBlock>();
  private readonly channels: number;
  private reader: TerminalChannels | null = null;
  private frames = 0;
  /** Every second before this one is settled. */
  private nextSecond = -Infinity;

  constructor(
    private readonly terminal: TerminalConfig,
    private readonly source: Source,
    private readonly requireSync: boolean,
    private readonly emit: (block: PhasorBlock) => void,
    private readonly withPhases = false,
  ) {
    this.channels = channelsOf(terminal).length + (withPhases ? PHASE_CHANNELS.length : 0);
  }

  /** Says why the terminal cannot be read in this layout, or null. */
  configure(config: StreamConfig): string | null {
    const { terminal } = this;
    const found =
      config.dataRate > 0 ? findChannels(config, terminal) : 'it needs a frame a second or more';
    this.frames = config.dataRate;
    this.reader = null;
    if (typeof found === 'string') return `terminal ${terminal.id}: ${found}`;
    this.reader = new TerminalChannels(config, terminal, found, this.requireSync, this.withPhases);
    return null;
  }

  /** False when the frame is bad or late. */
  take(frame: DataFrame, slot: number): boolean {
    const { reader, frames, channels, open } = this;
    const second = Math.floor(slot / frames);
    if (second < this.nextSecond || !reader?.measure(frame)) return false;
    let block = open.get(second);
    if (block?.frames !== frames) {
      if (open.size >= MAX_OPEN_BLOCKS) return false;
      const values = new Float32Array(channels * frames).fill(NaN);
      block = { terminal: this.terminal.id, second, frames, values };
      open.set(second, block);
    }
    const at = slot - second * frames;
    for (let n = 0; n < channels; n++) block.values[n * frames + at] = reader.values[n];
    return true;
  }

  /** After the clock has been corrected, the seconds that it had closed are open again. */
  forgetTime(): void {
    this.nextSecond = -Infinity;
  }

  /** Emits the seconds that are complete or no longer waited for. */
  advance(): void {
    const { source, open } = this;
    const settled = Math.floor(Math.max(source.settledMs, source.expiredMs) / 1000);
    if (settled <= this.nextSecond) return;
    const last = settled - 1;
    if (!open.has(last)) {
      const values = new Float32Array(0);
      open.set(last, { terminal: this.terminal.id, second: last, frames: 0, values });
    }
    for (const second of [...open.keys()].filter((each) => each <= last).sort((a, b) => a - b)) {
      this.emit(open.get(second)!);
      open.delete(second);
    }
    this.nextSecond = settled;
  }
}
