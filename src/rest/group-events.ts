import type { IncomingMessage } from 'node:http';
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
    group: groupIn(path),
    object: query.object,
    objectId: query.object_id,
    startDate: query.start_date,
    endDate: query.end_date,
    stateType: query.state_type,
  });
  const page = await readPage(limit, after);
  if (isPythonSdk(request) && endsInTie(page, limit)) {
    const events = allRemaining(page, limit, (cursor) => readPage(LIMITS.pageEvents, cursor));
    return sendStream(response, { 'content-type': 'application/json; charset=utf-8' }, asJsonArray(events));
  }
  const cursor = await nextCursor(page);
  if (cursor) response.setHeader('link', linkToNext(exchange, cursor));
  sendJson(response, 200, page.nodes.map(toWire));
}

function groupIn(path: string): string {
  const encoded = GROUP_EVENTS.pattern.exec(path)?.[1] ?? '';
  return filterText.parse(decode(encoded));
}

function isPythonSdk({ headers }: IncomingMessage): boolean {
  return headers['user-agent']?.includes('aiohttp') ?? false;
}

/** The Python SDK drops the last item of a full page, and goes on after the date of the one before. */
function endsInTie({ nodes }: Page<StoredEvent>, limit: number): boolean {
  if (nodes.length !== limit || limit < 2) return false;
  return nodes.at(-2)?.date === nodes.at(-1)?.date;
}

function linkToNext({ request, path }: Exchange, cursor: string): string {
  const query = queryOf(request);
  query.set('after', cursor);
  const safePath = path.replace(/[<>"]/g, encodeURIComponent);
  return `<${safePath}?${query}>; rel="next"`;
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
): AsyncGenerator<StoredEvent> {
  yield* first.nodes;
  let count = first.nodes.length;
  let cursor = await nextCursor(first);
  while (cursor) {
    const page = await readAfter(cursor);
    yield* page.nodes;
    count += page.nodes.length;
    cursor = await nextCursor(page);
  }
  if (count === limit) yield* first.nodes.slice(-1);
}

/** Piece by piece, because the whole may not fit in memory. */
async function* asJsonArray(events: AsyncIterable<StoredEvent>): AsyncGenerator<string> {
  yield '[';
  let separator = '';
  for await (const event of events) {
    yield separator + JSON.stringify(toWire(event));
    separator = ',';
  }
  yield ']';
}
