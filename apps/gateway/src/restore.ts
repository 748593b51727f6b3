import { rm } from 'node:fs/promises';
import type { DerConfig, DerPlace } from '@sunkeel/contracts';
import type { HeldCommand } from './agent/lease.js';
import type { LocalStopFiles } from './local-stop.js';
import { StateFile } from './state-file.js';

export function invertersOf(der: DerConfig): string {
  return JSON.stringify(der.sunspec ?? der.inverters);
}

/** The command to start with. A DER that was renamed keeps the stops given under its old id. */
export async function restore(
  folder: string,
  place: DerPlace,
  stateFile: StateFile,
  stops: LocalStopFiles,
): Promise<HeldCommand | null> {
  const { der } = place.zone;
  let held = await stateFile.load();
  const predecessor = stops.predecessor(invertersOf(der));
  if (!predecessor) return held;
  const oldFile = new StateFile(folder, {
    ...place,
    zone: { ...place.zone, der: { ...der, id: predecessor.der } },
  });
  const old = await oldFile.load();
  if (old?.stoppedAt) {
    held = { ...old, command: { ...old.command, der: der.id } };
    await stateFile.save(held);
    if (stateFile.problem !== null) throw new Error(stateFile.problem);
  }
  stops.takeOver(predecessor);
  await rm(oldFile.path, { force: true });
  return held;
}
