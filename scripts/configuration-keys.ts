// Makes the reference of configuration keys and the editors' JSON Schema from the zod schemas.
// `npm run docs:keys` writes both, through the test that checks them.
import { z } from 'zod';
import { environmentSchema, gatewayFileSchema, idSchema, siteSchema } from '@sunkeel/contracts';
import { scenarioSchema } from '../libs/feeder/src/scenario/schema.js';
import { placementSchema } from '../libs/feeder/src/twin/placement.js';
import { extendsSchema, profileSchema } from '../libs/inverters/src/profiles/profile-schema.js';

type Schema = z.core.JSONSchema.JSONSchema;

/** Each file's title, what the headings of its parts begin with, and its schema. */
const FILES: [title: string, prefix: string, schema: z.ZodType][] = [
  ['The site file', '', siteSchema],
  ['The environment', '', environmentSchema],
  ["A gateway's file", 'Gateway: ', gatewayFileSchema],
  [
    'An inverter profile',
    'Profile: ',
    z.object({ extends: extendsSchema, ...profileSchema.shape }),
  ],
  ['A placement file', 'Placement: ', placementSchema],
  ['A scenario', 'Scenario: ', scenarioSchema],
];

const INTRODUCTION = `# Configuration keys

<!-- Made by "npm run docs:keys". To change it, change the schemas. -->

This page lists every key of the files that you write. [Configuration](configuration.md) tells how to write and check them. \`[]\` stands for each item of a list. An **id** is 1 to 64 letters, digits, \`_\`, \`.\` or \`-\`, and starts with a letter or digit. A **time** is ISO 8601 with its offset, such as \`2024-07-17T14:00:00Z\`.`;

/** Fewer keys than this are listed again, and not referred to. */
const LEAST_SHARED_KEYS = 5;
const ID_PATTERN = z.toJSONSchema(idSchema).pattern;
const WORDS: Record<string, string> = {
  'date-time': 'time',
  boolean: 'true or false',
  integer: 'whole number',
  ipv4: 'IPv4 address',
  ipv6: 'IPv6 address',
  object: 'the keys below',
  string: 'text',
  uri: 'URL',
};

/** What may be written in the file. Rules between keys are left to `sunkeel check`. */
export function jsonSchemaOf(schema: z.ZodType): Schema {
  return z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    override: ({ jsonSchema }) => {
      // Validators divide in floating point, and would refuse 0.7 as a multiple of 0.001.
      delete jsonSchema.multipleOf;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
}

/** The whole page. It throws if a key has no description. */
export function keysPage(files = FILES): string {
  const page = new Page();
  for (const [title, prefix, schema] of files) {
    page.prefix = prefix;
    page.addSection(jsonSchemaOf(schema), '', `## ${title}`);
  }
  const contents = files.map(([title]) => `- ${linkTo(title)}`).join('\n');
  return `${[INTRODUCTION, contents, ...page.sections].join('\n\n')}\n`;
}

class Page {
  readonly sections: string[] = [];
  prefix = '';
  /** The headings of the sections so far, by their schema, and the rows of each. */
  private readonly headings = new Map<string, string>();
  private readonly rows = new Map<string, string[]>();

  /** Adds a table of the object's keys, then those of its parts. Gives a link to it. */
  addSection(object: Schema, path: string, heading = `### ${this.prefix}\`${path}\``): string {
    const identity = JSON.stringify(object.properties ?? object.oneOf);
    if (this.headings.has(identity)) return linkTo(this.headings.get(identity)!);
    this.headings.set(identity, heading);
    const place = this.sections.push(heading) - 1;
    const rows = this.rowsOf(object.oneOf ? this.commonKeys(object.oneOf, path) : object, path);
    const lead = heading.includes(' with ') && object.description ? `${object.description}.` : '';
    this.sections[place] = [heading, lead, ...this.table(rows)].filter(Boolean).join('\n\n');
    this.rows.set(heading, rows);
    return linkTo(heading);
  }

  /** Gives each kind of a union its own section, and returns the keys that all kinds have. */
  private commonKeys(kinds: Schema[], path: string): Schema {
    const first = entriesOf(kinds[0]);
    const [tag, tagSchema] = first.find(([, value]) => value.const !== undefined)!;
    const common = first.filter(([key, value]) =>
      kinds.every((kind) => JSON.stringify(kind.properties![key]) === JSON.stringify(value)),
    );
    const links = kinds.map((kind) => {
      const name = (kind.properties![tag] as Schema).const;
      const own = entriesOf(kind).filter(([key]) => ![tag, ...common.flat()].includes(key));
      const heading = `### ${this.prefix}\`${path}\` with \`${tag}: ${name}\``;
      const link = this.addSection({ ...kind, properties: Object.fromEntries(own) }, path, heading);
      // Kinds with the same keys share a section.
      return link.replace(/^\[.*\]\(/, `[\`${name}\`](`);
    });
    const choice = { title: links.join(', '), description: tagSchema.description };
    return { ...kinds[0], properties: { [tag]: choice, ...Object.fromEntries(common) } };
  }

  /** An object with only plain values stays in its parent's table, under dotted names. */
  private rowsOf(object: Schema, path: string, parent = ''): string[] {
    return entriesOf(object).flatMap(([key, value]) => {
      const name = parent + key;
      const fullName = path ? `${path}.${name}` : name;
      if (!value.description) throw new Error(`The key ${fullName} has no description.`);
      const inline = value.properties && !entriesOf(value).some(([, part]) => hasKeys(part));
      const type = inline ? WORDS.object : this.typeOf(value, fullName);
      const initial = object.required?.includes(key) ? 'required' : defaultOf(value);
      const row = `| \`${name}\` | ${type} | ${initial} | ${value.description}. |`;
      return [row, ...(inline ? this.rowsOf(value, path, `${name}.`) : [])];
    });
  }

  private typeOf(value: Schema, path: string): string {
    const { items, additionalProperties: named, anyOf, type, format } = value;
    if (value.title) return value.title;
    if (value.properties || value.oneOf)
      return this.addSection(value, path).replace(/^\[.*\]\(/, '[keys](');
    if (typeof named === 'object') return `${this.typeOf(named, `${path}.NAME`)} for each name`;
    if (anyOf) return anyOf.map((each) => this.typeOf(each, path)).join(', or ');
    if (Array.isArray(items)) return 'pair';
    if (items) {
      const count = boundsOf({ minimum: value.minItems, maximum: value.maxItems });
      return `list${count && ` of ${count}`}, each: ${this.typeOf(items as Schema, `${path}[]`)}`;
    }
    const choices = value.const === undefined ? value.enum : [value.const];
    if (choices) return choices.map((choice) => `\`${choice}\``).join(', ');
    if (value.pattern === ID_PATTERN) return 'id';
    return [WORDS[format ?? ''] ?? WORDS[String(type)] ?? type, boundsOf(value)].join(' ').trim();
  }

  /** Rows that an earlier table has are referred to, and not repeated. */
  private table(rows: string[]): string[] {
    const [heading, shared = []] =
      [...this.rows]
        .map(([name, earlier]) => [name, rows.filter((row) => earlier.includes(row))] as const)
        .filter(([, same]) => same.length >= LEAST_SHARED_KEYS)
        .toSorted((a, b) => b[1].length - a[1].length)[0] ?? [];
    const keys = shared.map((row) => row.split(' ')[1]).filter((key) => !key.includes('.'));
    const own = rows.filter((row) => !shared.includes(row));
    return [
      ['| Key | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...own].join('\n'),
      heading ? `It also takes these keys of ${linkTo(heading)}: ${keys.join(', ')}.` : '',
    ];
  }
}

function entriesOf(object: Schema): [string, Schema][] {
  return Object.entries(object.properties ?? {}) as [string, Schema][];
}

function hasKeys(value: Schema): boolean {
  return JSON.stringify(value).includes('"properties":');
}

function defaultOf({ default: value }: Schema): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return value === undefined || text === '{}' || text === '[]' ? '' : `\`${text}\``;
}

function boundsOf({ minimum, exclusiveMinimum: above, maximum }: Schema): string {
  if (above !== undefined) return `above ${above}${maximum ? `, up to ${maximum}` : ''}`;
  if (minimum === undefined) return maximum === undefined ? '' : `up to ${maximum}`;
  return maximum === undefined ? `${minimum} or more` : `${minimum} to ${maximum}`;
}

function linkTo(heading: string, text = heading.replace(/^#+ /, '')): string {
  const words = heading.replace(/^#+ /, '').toLowerCase();
  return `[${text}](#${words.replace(/[^\w -]/g, '').replaceAll(' ', '-')})`;
}
