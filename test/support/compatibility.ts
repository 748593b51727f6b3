type Json = Record<string, unknown>;

/** Keys that tell people things, and bind no program. */
const PROSE = new Set(['description', 'summary', 'info', 'tags', 'operationId']);

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

/**
 * What a later OpenAPI or AsyncAPI document takes back from a released one, each with its path.
 * It may add routes, topics, optional keys and choices. A new required key is a break wherever a
 * user's program writes it.
 */
export function brokenPromises(
  released: unknown,
  now: unknown,
  usersWrite: (path: string) => boolean,
  path = '',
): string[] {
  if (!isObject(released) || !isObject(now)) return released === now ? [] : [path];
  if (Array.isArray(released)) {
    const items = now as unknown as unknown[];
    const lost = released.filter(
      (item) => !items.some((each) => brokenPromises(item, each, usersWrite, path).length === 0),
    );
    const demanded = path.endsWith('/parameters')
      ? (items as Json[]).filter(
          ({ name, required }) => required && !released.some((old) => old.name === name),
        )
      : [];
    return [...lost, ...demanded].map((item) => `${path}: ${JSON.stringify(item).slice(0, 80)}`);
  }
  const written = usersWrite(path);
  const demanded =
    written && Array.isArray(now.required)
      ? now.required.filter((key) => !(released.required as unknown[] | undefined)?.includes(key))
      : [];
  const kept = Object.keys(released).filter(
    (key) => path.endsWith('/properties') || !(PROSE.has(key) || (written && key === 'required')),
  );
  return [
    ...demanded.map((key) => `${path}: ${key} is now required`),
    ...kept.flatMap((key) => brokenPromises(released[key], now[key], usersWrite, `${path}/${key}`)),
  ];
}
