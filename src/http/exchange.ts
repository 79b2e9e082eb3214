import { type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { codeOf, type FieldError, type Refusal } from '../errors.ts';
import type { Caller } from '../event/caller.ts';
import { endAfterRequest } from './unread-body.ts';

/** One request and its response. */
export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  /** Without the query string or a trailing slash. */
  path: string;
  /** The caller, once past authentication and the rate limit. A signature may need the body read. */
  identify(options?: { maxBodyBytes?: number; allowAnonymous?: boolean }): Promise<Caller>;
}

export interface Route {
  methods: string[];
  /** A pattern's `name` labels its metrics. */
  path: string | { name: string; pattern: RegExp };
  handle(exchange: Exchange): Promise<void> | void;
  /** How this route words a refusal, if not as a problem document. */
  refuse?(response: ServerResponse, refusal: Refusal): void;
}

export function queryOf({ url = '' }: IncomingMessage): URLSearchParams {
  return new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
}

export function send(
  response: ServerResponse,
  status: number,
  type: string,
  body: string | Buffer,
  headers?: OutgoingHttpHeaders,
): void {
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body), ...headers });
  endAfterRequest(response, body);
}

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  headers?: OutgoingHttpHeaders,
): void {
  send(response, status, 'application/json; charset=utf-8', JSON.stringify(value), headers);
}

/** Sends as fast as the client reads. A failure cuts the connection, so it cannot pass for the end. */
export async function sendStream(
  response: ServerResponse,
  headers: OutgoingHttpHeaders,
  chunks: AsyncIterable<string>,
): Promise<void> {
  response.writeHead(200, headers).flushHeaders();
  await pipeline(chunks, response).catch((error) => {
    // It gathers the source's error with the client's having left, which is no failure of ours.
    if (codeOf(error) === 'ERR_STREAM_PREMATURE_CLOSE') return;
    throw error instanceof AggregateError ? error.errors[0] : error;
  });
}

/** RFC 9457. */
export interface Problem {
  type: 'about:blank';
  title: string | undefined;
  status: number;
  detail: string;
  code: string;
  errors: FieldError[] | undefined;
}

export function problemOf({ status, message, publicCode: code, fields }: Refusal): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status], status, detail: message, code, errors: fields };
}

export function sendProblem(response: ServerResponse, refusal: Refusal): void {
  send(
    response,
    refusal.status,
    'application/problem+json',
    JSON.stringify(problemOf(refusal)),
    refusal.headers,
  );
}
