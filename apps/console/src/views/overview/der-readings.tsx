import type { ReactNode } from 'react';
import type { TelemetryMessage, WindowView } from '@sunkeel/contracts';
import { Meter, Stat } from '../../parts/basics.js';
import { formatNumber, formatPercent } from '../../parts/format.js';
import { boundByText } from '../../parts/rules.js';
import { type Der, isControlled } from '../../server/site.js';

const IDLE_KW = 0.5;

export function BatteryPower({
  label,
  batteryKw,
}: {
  label: string;
  batteryKw: number | null;
}): ReactNode {
  const flow = (kw: number): string => {
    if (Math.abs(kw) < IDLE_KW) return 'idle';
    return kw > 0 ? 'discharging' : 'charging';
  };
  return (
    <Stat label={label} note={batteryKw === null ? 'unknown' : flow(batteryKw)}>
      {formatNumber(batteryKw && Math.abs(batteryKw), 0, 'kW')}
    </Stat>
  );
}

/** A DER's latest telemetry. It belongs in a `dl`. */
export function DerReadings({
  der,
  state,
}: {
  der: Der;
  state: WindowView | undefined;
}): ReactNode {
  const telemetry = state?.gateway.telemetry ?? undefined;
  const capsKw = der.rules.flatMap(({ judges, upKw }) => (judges === 'export' ? upKw! : []));
  const cap = capsKw.length > 0 && `limit ${formatNumber(Math.min(...capsKw), 0, 'kW')}`;
  const unmetered = telemetry && telemetry.exportKw === undefined;
  return (
    <>
      {der.batteryKw > 0 ? (
        <WithBattery state={state} />
      ) : (
        <Stat label="Output" note="no battery">
          {formatNumber(telemetry?.pvKw, 0, 'kW')}
        </Stat>
      )}
      {(cap || telemetry?.exportKw !== undefined) && (
        <Stat label="Export" note={unmetered ? 'no meter' : cap}>
          {formatNumber(telemetry?.exportKw, 0, 'kW')}
        </Stat>
      )}
      {der.curtails && <Curtailment {...telemetry} />}
      {isControlled(der) && (
        <Stat wide words label="Limited by">
          {boundByText(telemetry)}
        </Stat>
      )}
    </>
  );
}

function Curtailment({ pvLimitKw, curtailedKw }: Partial<TelemetryMessage>): ReactNode {
  return (
    <>
      <Stat label="Solar limit">
        {pvLimitKw === null ? 'None' : formatNumber(pvLimitKw, 0, 'kW')}
      </Stat>
      <Stat label="Curtailed" note="estimated">
        {formatNumber(curtailedKw, 0, 'kW')}
      </Stat>
    </>
  );
}

function WithBattery({ state }: { state: WindowView | undefined }): ReactNode {
  const {
    pvKw = null,
    batteryKw = null,
    soc = null,
    windowSeconds,
  } = state?.gateway.telemetry ?? {};
  const outputKw = pvKw === null || batteryKw === null ? null : pvKw + batteryKw;
  const asked = state?.mode !== 'stop' && state?.windowSeconds !== windowSeconds;
  return (
    <>
      <Stat label="Output" note={`solar ${formatNumber(pvKw, 0, 'kW')}`}>
        {formatNumber(outputKw, 0, 'kW')}
      </Stat>
      <BatteryPower label="Battery" batteryKw={batteryKw} />
      <Stat
        label="Window"
        note={state && asked && `decided ${formatNumber(state.windowSeconds, 0, 's')}`}
      >
        {formatNumber(windowSeconds, 0, 's')}
      </Stat>
      <Stat label="Charge" note={soc !== null && <Meter share={soc} />}>
        {formatPercent(soc)}
      </Stat>
    </>
  );
}
