import { expect } from 'vitest';

export const STREAM = 'id name kind url paused stopped position lag lastError';
export const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

export function createStream(client, input) {
  const query = `mutation ($input: StreamInput!) { createStream(input: $input) { stream { ${STREAM} } secret } }`;
  return client.ask(query, { input: { name: 'siem', ...input } });
}

export const streamTo = async (client, { settings }, input) =>
  (await createStream(client, { ...settings, ...input })).stream;

export function updateStream(client, { id }, input) {
  const query = `mutation ($input: StreamUpdate!) { updateStream(id: "${id}", input: $input) { ${STREAM} } }`;
  return client.ask(query, { input });
}

export const statusOf = async (client, { id }) =>
  (await client.ask(`{ streams { ${STREAM} } }`)).find((stream) => stream.id === id);

export const positionsOf = (events) => events.map(({ position }) => position);

export const createAlert = (client, input) =>
  client.ask('mutation ($input: AlertInput!) { createAlert(input: $input) { id } }', {
    input: { name: 'watch', ...input },
  });
