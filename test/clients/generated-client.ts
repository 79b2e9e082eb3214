// A program on the types that openapi-typescript makes. openapi.test.js compiles it, and runs it.
import createClient from 'openapi-fetch';
import type { components, paths } from './api.js';

type EventInput = components['schemas']['EventInput'];

export async function useEveryRoute(baseUrl: string, key: string): Promise<object> {
  const client = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${key}` } });
  const event: EventInput = {
    action: 'UPDATE',
    author: 'ana@example.com',
    date: new Date('2025-03-04T05:06:07Z').toISOString(),
    mechanism: 'WEB',
    object: 'Group',
    object_id: 'payments',
    metadata: { organization: 'acme', group: 'payments', changes: [{ from: 1, to: null }] },
  };
  // @ts-expect-error An unknown action.
  ({ ...event, action: 'OTHER' }) satisfies EventInput;
  // @ts-expect-error Metadata that is no object.
  ({ ...event, metadata: 'acme' }) satisfies EventInput;

  const one = await client.POST('/event', { body: event });
  const byNumber = await client.POST('/event/authenticated', {
    body: { ...event, date: 1741064768000, metadata: { organization: 'acme' } },
  });
  const invalid = await client.POST('/event', { body: { ...event, date: 'soon' } });
  const batch = await client.POST('/events', { body: [event, { ...event, author: ' ' }] });
  const minimal = await client.POST('/events', {
    params: { header: { Prefer: 'return=minimal' } },
    body: [event],
  });
  const lines = await client.POST('/events', {
    headers: { 'content-type': 'application/x-ndjson' },
    body: [event, event].map((item) => JSON.stringify(item)).join('\n'),
    bodySerializer: (text) => text,
  });

  const preview = await client.POST('/events/preview', { body: [event] });

  const path = { group: 'payments' };
  const group = await client.GET('/groups/{group}/events', { params: { path } });
  const page = await client.GET('/groups/{group}/events', {
    params: { path, query: { limit: 2, start_date: 1741064000, end_date: '2025-03-05T00:00:00+01:00' } },
  });
  const all = await client.GET('/export', { parseAs: 'text' });
  const system = await client.GET('/export', { params: { query: { system: true } }, parseAs: 'text' });
  const csv = await client.GET('/export', {
    params: { query: { format: 'csv', system: false, search: undefined, from: 1741064768000 } },
    parseAs: 'text',
  });
  const checkpoint = await client.GET('/checkpoint', { parseAs: 'text' });
  const metrics = await client.GET('/metrics', { parseAs: 'text' });

  const linesOf = (text = ''): string[] => text.trim().split('\n');
  const sessionId: string | null = one.data ? one.data.session_id : 'no reply';
  return {
    organization: one.data?.metadata.organization,
    sessionId,
    date: byNumber.data?.date,
    invalid: invalid.error?.errors?.[0]?.path,
    batch: batch.data?.map(({ event, error }) => (event && 'author' in event ? event.author : error?.code)),
    minimal: minimal.data?.map(({ event, created }) => [event?.position, event?.findings, created]),
    lines: lines.data?.map(({ event }) => event?.position),
    preview: preview.data?.map(({ event, created }) => [event?.author, created]),
    group: group.data?.length,
    page: page.data?.length,
    all: linesOf(all.data).length,
    system: JSON.parse(linesOf(system.data)[0] ?? '').system,
    csv: linesOf(csv.data).length,
    checkpoint: checkpoint.data,
    metrics: metrics.data,
    health: (await client.GET('/health')).data?.status,
    ready: (await client.GET('/ready')).data?.status,
  };
}
