import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { asyncApiDocument } from './asyncapi.js';

const ajv = new Ajv({ strict: false, validateFormats: false, meta: false, validateSchema: false });
const document = JSON.parse(JSON.stringify(asyncApiDocument('plant/v1')));

it("is valid by AsyncAPI's own schema", () => {
  const validate = ajv.compile(
    createRequire(import.meta.url)('@asyncapi/specs/schemas/3.0.0.json'),
  );

  expect(validate(document), JSON.stringify(validate.errors?.[0])).toBe(true);
  expect(validate({ ...document, channels: { command: { address: 5 } } })).toBe(false);
});

it("describes a gateway's topics under the site's prefix, and what their payloads must be", () => {
  const { address, messages } = document.channels.ack;
  const validate = new Ajv({ validateFormats: false }).compile(messages.ack.payload);
  const ack = { id: 'der1:7', sequence: 7, renewal: 0, time: '2024-07-17T14:00:00Z' };

  expect(address).toBe('plant/v1/der/{der}/ack');
  expect(validate({ ...ack, status: 'applied' })).toBe(true);
  expect(validate({ ...ack, status: 'done' })).toBe(false);
  expect(document.operations.command.bindings.mqtt).toEqual({ qos: 1, retain: false });
});
