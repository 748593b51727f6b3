import { expect, it } from 'vitest';
import { feederSchema, isoTime, type TelemetryMessage } from '@sunkeel/contracts';
import { FeederDispatch } from './feeder-dispatch.js';

const PV_KW = 180;
const LIMIT_KW = 60;

/** Under a clear sky, the reserve charges the one battery of a 600 kW feeder. It meets each target at once. */
function batteryKwWith(paused: (second: number) => boolean) {
  const der = { id: 'a', pvKw: 200, batteryKw: 200, batteryKwh: 40 };
  const zones = [
    { id: 'a', der },
    { id: 'b', pvKw: 400 },
  ];
  const dispatch = new FeederDispatch(feederSchema.parse({ id: 'f', zones }), 'one');
  let batteryKw = 0;
  return Array.from({ length: 60 }, (_, second) => {
    if (paused(second)) return batteryKw;
    const nowMs = 1000 * second;
    const said = { time: isoTime(nowMs), pvKw: PV_KW, batteryKw, soc: 0.5, target: 'following' };
    dispatch.receiveTelemetry('a', said as TelemetryMessage, nowMs);
    return (batteryKw = dispatch.round(nowMs)!.targets.get('a')!.outputKw - PV_KW);
  });
}

it('after a short pause it knows how much of the minute is left, and uses no more', () => {
  const usedKw = -batteryKwWith((second) => second >= 8 && second < 12).at(-1)!;

  expect(usedKw).toBeGreaterThan(LIMIT_KW / 2);
  expect(usedKw).toBeLessThanOrEqual(LIMIT_KW);
});

it('after a long pause it holds the output of a battery that is at work', () => {
  const batteryKw = batteryKwWith((second) => second >= 8 && second < 30);

  expect(batteryKw[29]).toBeLessThan(-10);
  expect(batteryKw[59]).toBeCloseTo(batteryKw[29], 1);
});
