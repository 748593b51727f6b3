import { expect, it } from 'vitest';
import { samplesOf } from '../../../test/support/samples.js';
import { SamplePublisherService } from './sample-publisher.service.js';

it("publishes a feeder's backlog whole and in order, in messages that a broker takes", () => {
  const backlog = samplesOf(['a', 'b'], [0, 5000], () => 123.456);
  const messages: { samples: object[] }[] = [];
  const publish = (name: string, _address: object, payload: never) =>
    name === 'samples' && messages.push(payload);

  new SamplePublisherService({ publish } as never).publish(backlog);

  expect(messages.flatMap(({ samples }) => samples)).toEqual(backlog);
  expect(Math.max(...messages.map((each) => JSON.stringify(each).length))).toBeLessThan(2 ** 20);
});
