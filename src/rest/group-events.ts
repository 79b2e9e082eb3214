import { unescape as decode } from 'node:querystring';
import { z } from 'zod';
import type { StoredEvent } from '../event/event.ts';
import { type Exchange, queryOf, sendJson, sendStream } from '../http/exchange.ts';
import type { Services } from '../http/services.ts';
import { LIMITS } from '../limits.ts';
import { filterText, instant } from '../query/filter.ts';
import type { Page } from '../query/page.ts';
import { readQuery } from './query-string.ts';
import { toWire } from './wire.ts';

export const GROUP_EVENTS = { name: '/groups/{group}/events', pattern: /^\/groups\/([^/]+)\/events$/ };

/** The Python SDK asks for one item more than it wants. */
const MAX_LIMIT = LIMITS.pageEvents + 1;
const LIMIT_RANGE = `must be a whole number from 1 to ${MAX_LIMIT}`;

export const groupEventsQuery = z.object({
  object: filterText.optional().describe('Only this kind of object.'),
  object_id: filterText.optional().describe('Only this object id.'),
  start_date: instant.optional().describe('Only events after this date.'),
  end_date: instant.optional().describe('Only events at or before this date.'),
  state_type: filterText.optional().describe('Matches `metadata.state.type` or `metadata.state_type`.'),
  limit: z.coerce
    .number(LIMIT_RANGE)
    .int(LIMIT_RANGE)
    .min(1, LIMIT_RANGE)
    .max(MAX_LIMIT, LIMIT_RANGE)
    .default(100)
    .describe('The most events to return.'),
  after: z.string().optional().describe('The cursor in the `Link` header of the page before.'),
});

export async function getGroupEvents({ reader }: Services, exchange: Exchange): Promise<void> {
  const { request, response, path } = exchange;
  const caller = await exchange.identify();
  const { limit, after, ...query } = readQuery(exchange, groupEventsQuery);
  const readPage = await reader.groupPages(caller, {
    group: filterText.parse(decode(GROUP_EVENTS.pattern.exec(path)?.[1] ?? '')),
    object: query.object,
    objectId: query.object_id,
    startDate: query.start_date,
    endDate: query.end_date,
    stateType: query.state_type,
  });
  const page = await readPage(limit, after);
  const [beforeLast, last] = page.nodes.slice(-2);

  // The Python SDK drops the last item of a full page, and goes on after the date of the one before.
  if (
    request.headers['user-agent']?.includes('aiohttp') &&
    page.nodes.length === limit &&
    beforeLast?.date === last?.date
  ) {
    const rest = allRemaining(page, limit, (cursor) => readPage(LIMITS.pageEvents, cursor));
    return sendStream(response, { 'content-type': 'application/json; charset=utf-8' }, rest);
  }
  const cursor = await nextCursor(page);
  if (cursor) {
    const next = queryOf(request);
    next.set('after', cursor);
    response.setHeader('link', `<${path.replace(/[<>"]/g, encodeURIComponent)}?${next}>; rel="next"`);
  }
  sendJson(response, 200, page.nodes.map(toWire));
}

async function nextCursor(page: Page<StoredEvent>): Promise<string | undefined> {
  const last = page.nodes.at(-1);
  return last && (await page.hasNextPage()) ? page.cursorOf(last) : undefined;
}

/** Any length but `limit` ends the SDK's loop. At exactly `limit`, a repeat is better than a skip. */
async function* allRemaining(
  first: Page<StoredEvent>,
  limit: number,
  readAfter: (cursor: string) => Promise<Page<StoredEvent>>,
): AsyncGenerator<string> {
  const items = (events: StoredEvent[]): string =>
    events.map((event) => JSON.stringify(toWire(event))).join();
  yield `[${items(first.nodes)}`;
  let count = first.nodes.length;
  for (let cursor = await nextCursor(first); cursor; ) {
    const page = await readAfter(cursor);
    if (page.nodes.length > 0) yield `,${items(page.nodes)}`;
    count += page.nodes.length;
    cursor = await nextCursor(page);
  }
  yield count === limit ? `,${items(first.nodes.slice(-1))}]` : ']';
}
