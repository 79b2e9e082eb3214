import { type DocumentNode, GraphQLError } from 'graphql';
import {
  createYoga,
  type GraphQLParams,
  isAsyncIterable,
  type Plugin,
  processRegularResult,
} from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { Mask } from '../errors.ts';
import { type Exchange, send } from '../http/exchange.ts';
import type { Context } from './builder.ts';
import { useCompiledExecution } from './plugins/compile.ts';
import { maskError, useRejections } from './plugins/errors.ts';
import { useLimits } from './plugins/limits.ts';
import { schema } from './schema.ts';

export interface ServerContext extends Context {
  /** Read by us, not by Yoga, for the size limit, gzip and exact numbers. */
  posted: GraphQLParams | undefined;
}

function usePostedParams(): Plugin<object, ServerContext> {
  return {
    onRequestParse({ serverContext: { posted }, setRequestParser }) {
      if (posted) setRequestParser(() => posted);
    },
  };
}

/** Yoga's own caches count entries, and a document can be megabytes long. */
function boundedCache<Value extends object>(): LRUCache<string, Value> {
  return new LRUCache({
    max: 500,
    maxSize: 1e6,
    maxEntrySize: 2e4,
    sizeCalculation: (_value, key) => key.length + 1,
  });
}

/** The media type for an `Accept` header that leaves nothing to negotiate. */
function plainReplyType(accept = '*/*'): string | undefined {
  if (/^(\*\/\*|application\/json)($|, ?(text\/plain, ?)?\*\/\*$)/.test(accept)) return 'application/json';
  return /^application\/graphql-response\+json($|, ?application\/json(;q=0\.9)?$)/.test(accept)
    ? 'application/graphql-response+json'
    : undefined;
}

export function createAnswer(mask: Mask): (exchange: Exchange, context: ServerContext) => Promise<void> {
  const yoga = createYoga<ServerContext>({
    schema,
    graphqlEndpoint: '*',
    plugins: [usePostedParams(), useLimits(), useCompiledExecution(), useRejections()],
    maskedErrors: { maskError: (error) => maskError(error, mask) },
    parserAndValidationCache: {
      documentCache: boundedCache<DocumentNode>(),
      errorCache: boundedCache<Error>(),
    },
    // The router does these, for REST as well.
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    maxRequestBodySize: false,
  });
  const anyPost = new yoga.fetchAPI.Request('http://localhost/graphql', { method: 'POST' });

  /** Runs all of Yoga's plugins, but skips its conversion to and from the Fetch API, a large part of a write. */
  async function answerPlainly(
    { response }: Exchange,
    context: ServerContext,
    params: GraphQLParams,
    type: string,
  ): Promise<void> {
    const result = await yoga.getResultForParams({ params, request: anyPost }, context);
    if (!result || isAsyncIterable(result)) throw new Error('A query or mutation gave no single result.');
    if (!result.errors) return send(response, 200, `${type}; charset=utf-8`, JSON.stringify(result));
    const reply = processRegularResult(result, yoga.fetchAPI, type);
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  }

  return async (exchange, context) => {
    const { request, response } = exchange;
    const { posted } = context;
    const type = plainReplyType(request.headers.accept);
    try {
      if (type && typeof posted?.query === 'string' && !posted.query.includes('subscription')) {
        return await answerPlainly(exchange, context, posted, type);
      }
    } catch (error) {
      // Only malformed parameters are thrown as GraphQL errors, before anything has run.
      if (!(error instanceof GraphQLError)) throw error;
    }
    await yoga.handle(request, response, context);
  };
}
