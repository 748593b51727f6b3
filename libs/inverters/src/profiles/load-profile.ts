import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ConfigError, InputError, parseStrictly } from '@sunkeel/contracts';
import { PACKAGE_ROOT } from '@sunkeel/platform/package';
import { loadYaml } from '@sunkeel/text-files';
import { profileProblems } from './profile-rules.js';
import { type Profile, profileSchema, SUMS } from './profile-schema.js';

const SHIPPED = join(PACKAGE_ROOT, 'infra', 'profiles');

export function shippedProfiles(): string[] {
  return readdirSync(SHIPPED).map((file) => file.replace(/\.yaml$/, ''));
}

/** A file's name has a dot or a slash in it, and a shipped profile's has neither. */
export function namesFile(profile: string): boolean {
  return /[./\\]/.test(profile);
}

/** Whether a YAML document is meant as a profile. */
export function looksLikeProfile(document: unknown): boolean {
  return ['extends', ...SUMS].some((key) => Object.hasOwn(Object(document), key));
}

/** A shipped profile, or a file. The error lists every problem, with its line. */
export function loadProfile(nameOrFile: string, extendedBy: string[] = []): Profile {
  const file = fileOf(nameOrFile);
  return loadYaml(file, (document) => {
    const profile = parseStrictly(profileSchema, withBase(document, file, extendedBy), file);
    const problems = [...profileProblems(profile)];
    if (problems.length > 0) throw new ConfigError(file, problems);
    return profile;
  });
}

function fileOf(nameOrFile: string): string {
  if (namesFile(nameOrFile)) return nameOrFile;
  const names = shippedProfiles();
  if (names.includes(nameOrFile)) return join(SHIPPED, `${nameOrFile}.yaml`);
  throw new InputError(
    `No profile "${nameOrFile}" is shipped. Give a YAML file, or one of: ${names.join(', ')}.`,
  );
}

/** Each key of the document replaces that of the profile which it extends. */
function withBase(document: unknown, file: string, extendedBy: string[]): unknown {
  if (!Object.hasOwn(Object(document), 'extends')) return document;
  const { extends: base, ...own } = document as Record<string, unknown>;
  const refuse = (message: string): never => {
    throw new ConfigError(file, [{ path: ['extends'], message }]);
  };
  if (typeof base !== 'string') return refuse('must name a profile');
  const from = namesFile(base) ? resolve(dirname(file), base) : base;
  const chain = [...extendedBy, resolve(file)];
  if (chain.includes(from)) return refuse('goes round in a circle');
  try {
    return { ...loadProfile(from, chain), ...own };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // Its lines are those of the other file, so they must not be looked up in this one.
    throw new InputError(`it extends a profile with errors. ${error.message}`);
  }
}
