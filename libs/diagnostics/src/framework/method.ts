import type { Finding, MethodName } from '@sunkeel/contracts';

/** A longer span is searched, even where the user has marked it out. */
export const LONGEST_MARKED_SECONDS = 120;

export interface ChannelInfo {
  name: string;
  unit: string | null;
  /**
   * As recordings name them: `voltage`, `current`, `angle`, `frequency`, `activePower` and so on.
   */
  quantity: string;
  /** Live only: the terminal that measures it. */
  terminal?: string;
  /** Read to explain what other channels show, and not searched itself. */
  supporting?: boolean;
}

/** Evenly spaced values, NaN where one is missing. Angles are in degrees, and wrap. */
export interface Signal extends ChannelInfo {
  rateHz: number;
  /** The time of the first value: Unix seconds live, else from the recording's first row. */
  startSeconds: number;
  values: Float64Array;
}

/** In whole seconds. */
export interface Pace {
  /** Steps end on multiples of this. */
  strideSeconds: number;
  /** How much signal a step sees; at least a stride, and at most an hour. */
  lookbackSeconds: number;
  /** Less unbroken signal than this gives no finding. */
  leastSeconds?: number;
}

export interface Step {
  /**
   * One for each channel, in the same order at every step. They may be short or empty. Read only.
   */
  signals: readonly Signal[];
  /** The channels that `Method.supporting` asked for. */
  supporting?: readonly Signal[];
  endSeconds: number;
  /**
   * No more signal follows for now: the recording is over, or a whole lookback was silent. The
   * method must report what it has held back, and end its open findings.
   */
  ended: boolean;
}

/** What a method is run on. Only a recording's rate and length are known beforehand. */
export interface Input {
  channels: readonly ChannelInfo[];
  rateHz?: number;
  seconds?: number;
  /** The user has given the span's start or end. */
  isMarked?: boolean;
}

/** A diagnostic: a pure function from a step and a state to findings and the next state. */
export interface Method<Settings, State extends object, Name extends MethodName = MethodName> {
  /** The channels to use where the user has named none. */
  choose(channels: readonly ChannelInfo[]): ChannelInfo[];
  /** Which of the other channels it reads to explain its findings in the chosen ones. */
  supporting?(chosen: readonly ChannelInfo[], others: readonly ChannelInfo[]): ChannelInfo[];
  pace(settings: Settings): Pace;
  /** The settings that cannot change what is found in this input, each with the reason. */
  ineffective?(settings: Settings, input: Input): { [Key in keyof Settings]?: string | false };
  /** The state is null at first, and goes through JSON between steps. The step may change it. */
  step(
    step: Step,
    state: State | null,
    settings: Settings,
  ): { state: State; findings: Finding<Name>[] };
  /** How `analyze` sorts its findings, if not by their start. */
  order?(a: Finding<Name>, b: Finding<Name>): number;
  /** For a span that the user has marked out. If it gives nothing, the span is stepped through. */
  marked?(signals: readonly Signal[], settings: Settings): Finding<Name>[];
}
