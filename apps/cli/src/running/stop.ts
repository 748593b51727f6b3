import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf, printable } from '@sunkeel/contracts';
import { LocalStopFiles, type StopStatus } from '../../../gateway/src/local-stop.js';

/** Long enough for a slow battery to come to rest. */
const CONFIRM_MS = 10_000;
const POLL_MS = 100;

interface StopFlags {
  stateDir: string;
  der?: string;
  reason?: string;
}

/** Stops the batteries of the gateways on this machine. The status is 1 unless all come to rest. */
export async function stop(flags: StopFlags): Promise<void> {
  const by = { actor: userName(), reason: flags.reason ?? '' };
  await forEachGateway(flags, async (files) => {
    files.writeStop(by);
    const { time } = files.readStop()!;
    const status = await statusOnce(
      files,
      ({ local, problem }) => local === time && problem === null,
    );
    if (status?.local === time && status.problem === null) {
      return `${files.der} is stopped, until "sunkeel release" is run here.`;
    }
    const why =
      status?.local === time
        ? printable(status.problem!)
        : 'its gateway does not answer. Is it running?';
    throw new Error(`the stop is stored, and NOT confirmed: ${why}`);
  });
}

/** Ends the stops given by `stop`. The centre's stop is released at the centre. */
export async function release(flags: StopFlags): Promise<void> {
  await forEachGateway(flags, async (files) => {
    const had = files.readStop() !== null;
    files.removeStop();
    const status = await statusOnce(files, ({ local }) => local === null);
    const done = had ? `${files.der} is released here.` : `${files.der} was not stopped here.`;
    if (status?.centre) return `${done} It stays stopped by the centre, and is released there.`;
    return status?.local === null ? done : `${done} Its gateway does not answer. Is it running?`;
  });
}

async function forEachGateway(
  { stateDir, der }: StopFlags,
  act: (files: LocalStopFiles) => Promise<string>,
): Promise<void> {
  const all = existsSync(stateDir) ? LocalStopFiles.allIn(stateDir) : [];
  const chosen = all.filter((files) => der === undefined || files.der === der);
  if (chosen.length === 0) {
    const others = all.length > 0 ? ` It has ${all.map((files) => files.der).join(', ')}.` : '';
    throw new InputError(
      `No gateway${der ? ` of ${der}` : ''} has run with the state folder ${resolve(stateDir)}.${others} ` +
        "Nothing was changed. Give the gateway's SUNKEEL_STATE_DIR with --state-dir.",
    );
  }
  await Promise.all(
    chosen.map((files) =>
      act(files).then(console.log, (error: unknown) => {
        console.error(`sunkeel: ${files.der}: ${messageOf(error)}`);
        process.exitCode = 1;
      }),
    ),
  );
}

/** The gateway's status when it passes the test, or as it stands when the wait ends. */
async function statusOnce(
  files: LocalStopFiles,
  test: (status: StopStatus) => boolean,
): Promise<StopStatus | null> {
  const endMs = performance.now() + CONFIRM_MS;
  for (;;) {
    const status = files.readStatus();
    if ((status && test(status)) || performance.now() > endMs) return status;
    await sleep(POLL_MS);
  }
}

function userName(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    // A container's user may have no name.
    return 'unknown';
  }
}
