import type { IncomingMessage, ServerResponse } from 'node:http';
import { Kind } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
import { type Mask, Refusal } from '../errors.ts';
import { type Caller, NOBODY } from '../event/caller.ts';
import { isObject } from '../formats/json.ts';
import { BadBody, parseBody, readText } from '../http/body.ts';
import { type Exchange, type Route, sendJson } from '../http/exchange.ts';
import type { Services } from '../http/services.ts';
import { LIMITS } from '../limits.ts';
import { serveGraphiql } from './graphiql.ts';
import { parseWithinLimits } from './plugins/limits.ts';
import { createAnswer, type ServerContext } from './yoga.ts';

const INTROSPECTION_BYTES = 16 * 1024;

async function readParams(request: IncomingMessage, maxBytes: number): Promise<GraphQLParams> {
  const text = await readText(request, maxBytes);
  const type = request.headers['content-type']?.split(';', 1)[0]?.trim().toLowerCase();
  if (type === 'application/graphql') return { query: text };
  if (type !== 'application/json')
    throw new BadBody('UNREADABLE', 'Send GraphQL with Content-Type: application/json.', text);
  const params = parseBody(text);
  if (isObject(params)) return params;
  throw new BadBody('UNREADABLE', 'The body must be one JSON object, with `query` and `variables`.', text);
}

/** The schema is public, and GraphiQL needs it before anyone has entered a key. */
function isIntrospection({ query }: GraphQLParams): boolean {
  return parseWithinLimits(String(query)).definitions.every(
    (one) =>
      one.kind !== Kind.OPERATION_DEFINITION ||
      one.selectionSet.selections.every(
        (field) => field.kind === Kind.FIELD && field.name.value === '__schema',
      ),
  );
}

function refuse(response: ServerResponse, { status, message, publicCode: code, headers }: Refusal): void {
  sendJson(response, status, { errors: [{ message, extensions: { code } }] }, headers);
}

export function graphqlRoute(services: Services, mask: Mask, keyless: boolean): Route {
  const graphiql = serveGraphiql(keyless);
  const answer = createAnswer(mask);

  async function readOrKeep({ request }: Exchange, caller: Caller): Promise<GraphQLParams> {
    try {
      return await readParams(request, LIMITS.batchBodyBytes);
    } catch (error) {
      if (error instanceof BadBody && error.text.includes('createEvent')) {
        await services.rejections.keep(caller, [
          { reason: error.message, sent: error.text, partial: error.partial },
        ]);
      }
      throw error;
    }
  }

  async function admit(exchange: Exchange): Promise<Omit<ServerContext, 'services'>> {
    const isPost = exchange.request.method === 'POST';
    try {
      const caller = await exchange.identify({ maxBodyBytes: LIMITS.batchBodyBytes });
      return { caller, posted: isPost ? await readOrKeep(exchange, caller) : undefined };
    } catch (error) {
      if (!isPost || !(error instanceof Refusal) || error.kind !== 'UNAUTHENTICATED') throw error;
      const posted = await readParams(exchange.request, INTROSPECTION_BYTES)
        .then((params) => (isIntrospection(params) ? params : undefined))
        .catch(() => undefined);
      if (!posted) throw error;
      return { caller: NOBODY, posted };
    }
  }

  async function handle(exchange: Exchange): Promise<void> {
    const { request } = exchange;
    if (request.method === 'GET' && request.headers.accept?.includes('text/html')) return graphiql(exchange);
    await answer(exchange, { services, ...(await admit(exchange)) });
  }
  return { methods: ['GET', 'POST'], path: '/graphql', handle, refuse };
}
