// Sends results in the form that the client accepts. Yoga works out the status, headers and text.
import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { ExecutionResult } from 'graphql';
import { type FetchAPI, getSSEProcessor, isAsyncIterable, processRegularResult } from 'graphql-yoga';
import { codeOf, Refusal } from '../errors.ts';
import { send } from '../http/exchange.ts';

export type Result = ExecutionResult | AsyncIterable<ExecutionResult>;

export interface Accepted {
  /** The form of anything but a subscription's results. */
  type: string;
  /** Whether a subscription can be answered. */
  streams: boolean;
}

const JSON_TYPES = ['application/json', 'application/graphql-response+json'];
const EVENT_STREAM = 'text/event-stream';
const MULTIPART = 'multipart/mixed';

/** The first of the client's ranges that takes one of `types`. */
function firstMatch(ranges: string[], types: string[]): string | undefined {
  for (const range of ranges) {
    const match = types.find(
      (type) => range === type || range === '*/*' || range === type.replace(/\/.*/, '/*'),
    );
    if (match) return match;
  }
  return undefined;
}

/** JSON wins wherever it is listed, since clients that could take a stream list that as well. */
export function readAccept(header: string | undefined): Accepted {
  const ranges = (header || '*/*').split(',').map((range) => range.replace(/;.*/, '').trim().toLowerCase());
  const type =
    firstMatch(ranges, JSON_TYPES) ?? firstMatch(ranges, [MULTIPART]) ?? firstMatch(ranges, [EVENT_STREAM]);
  if (!type) {
    throw new Refusal('NOT_ACCEPTABLE', `Accept must list ${JSON_TYPES.join(', ')} or ${EVENT_STREAM}.`);
  }
  return { type, streams: firstMatch(ranges, [EVENT_STREAM]) !== undefined };
}

const toEventStream = getSSEProcessor();

async function sendEventStream(response: ServerResponse, { status, headers, body }: Response): Promise<void> {
  // The router decides whether the connection stays open.
  headers.delete('connection');
  response.writeHead(status, Object.fromEntries(headers));
  await pipeline(body ?? [], response).catch((error) => {
    if (codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  });
}

function asOnlyPart(json: string): string {
  const head = `Content-Type: application/json; charset=utf-8\r\nContent-Length: ${Buffer.byteLength(json)}`;
  return `\r\n---\r\n${head}\r\n\r\n${json}\r\n-----\r\n`;
}

export async function sendResult(
  response: ServerResponse,
  result: Result | ExecutionResult[],
  { type }: Accepted,
  fetchAPI: FetchAPI,
): Promise<void> {
  if (isAsyncIterable(result) || type === EVENT_STREAM) {
    return sendEventStream(response, await toEventStream(result, fetchAPI, EVENT_STREAM));
  }
  const reply = processRegularResult(result, fetchAPI, type);
  const json = await reply.text();
  const [contentType, body] =
    type === MULTIPART ? [`${MULTIPART}; boundary="-"`, asOnlyPart(json)] : [`${type}; charset=utf-8`, json];
  for (const name of ['retry-after', 'www-authenticate', 'allow']) {
    const value = reply.headers.get(name);
    if (value) response.setHeader(name, value);
  }
  send(response, reply.status, contentType, body);
}
