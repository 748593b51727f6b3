export { encodeConfig, encodeConfig3, fitsCfg2 } from './config-encoding.js';
export {
  type AnalogChannel,
  type ConfigKind,
  dataFrameBytes,
  type DigitalWord,
  floatStation,
  framesPerSecond,
  type PhasorChannel,
  type StationConfig,
  type StationFormat,
  type StreamConfig,
} from './configuration.js';
export { encodeData } from './data-encoding.js';
export { type DataFrame, type Phasor, STAT, type StationReading } from './data-frame.js';
export {
  type CommandName,
  COMMANDS,
  encodeCommand,
  encodeHeader,
  type FrameKind,
  type FrameTime,
  frameTime,
  TIME_FLAGS,
} from './envelope.js';
export { Framer } from './framing.js';
export { type Fault, StreamDecoder, type StreamHandlers } from './stream-decoder.js';
