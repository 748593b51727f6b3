import { METHOD_SETTINGS, type MethodName, type MethodSettings } from '@sunkeel/contracts';
import { events } from './events/method.js';
import type { ChannelInfo, Input, Method } from './framework/method.js';
import { incidents } from './incidents/method.js';
import { oscillation } from './oscillation/method.js';
import { ringdown } from './ringdown/method.js';
import { transients } from './transients/method.js';

const METHODS: { [Name in MethodName]: Method<MethodSettings<Name>, object, Name> } = {
  oscillation,
  ringdown,
  transients,
  events,
  incidents,
};

export function methodOf(name: MethodName): Method<object, object> {
  return METHODS[name];
}

/** The channels that the method reads beside the chosen ones, marked as `supporting`. */
export function supportingChannels<Channel extends ChannelInfo>(
  name: MethodName,
  chosen: readonly ChannelInfo[],
  all: readonly Channel[],
): Channel[] {
  const others = all.filter((channel) => !chosen.some((each) => each.name === channel.name));
  const wanted = new Set(methodOf(name).supporting?.(chosen, others));
  return others.filter((each) => wanted.has(each)).map((each) => ({ ...each, supporting: true }));
}

/** One sentence for each setting that was changed from its default and cannot have its effect. */
export function settingWarnings(name: MethodName, settings: object, input: Input): string[] {
  const defaults: Record<string, unknown> = METHOD_SETTINGS[name].parse({});
  const reasons = new Map(Object.entries(methodOf(name).ineffective?.(settings, input) ?? {}));
  return Object.entries(settings).flatMap(([key, value]) => {
    const text = JSON.stringify(value);
    const isChanged = text !== JSON.stringify(defaults[key]);
    return isChanged && reasons.get(key)
      ? `The setting ${key}=${text} ${String(reasons.get(key))}.`
      : [];
  });
}
