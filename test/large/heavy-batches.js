// Batches that are within every limit, and as much work as can be packed into one.

const anEvent = (fields) => ({
  action: 'READ',
  author: 'ana',
  date: '2025-03-04T05:06:07Z',
  mechanism: 'API',
  object: 'Report',
  objectId: '1',
  ...fields,
});

const lists = (item, length) => () =>
  Array(39).fill(anEvent({ metadata: { list: Array(length).fill(item) } }));
const keys = Object.fromEntries(Array.from({ length: 26_000 }, (_, index) => [`k${index.toString(36)}`, 0]));

/** Each gives the events as JSON. */
export const HEAVY = Object.fromEntries(
  Object.entries({
    numbers: lists(0, 130_000),
    'empty objects': lists({}, 87_000),
    'numbers with exponents': lists(1e-7, 52_000),
    keys: () => Array(39).fill(anEvent({ metadata: keys })),
  }).map(([name, make]) => [name, () => JSON.stringify(make())]),
);

const MUTATION =
  'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { position metadata } } }';

export const ROUTES = {
  '/events': (events) => events,
  '/graphql': (events) => `{"query":${JSON.stringify(MUTATION)},"variables":{"inputs":${events}}}`,
};
