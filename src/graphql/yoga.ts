// Runs operations through Yoga's plugins and its one executor. Every request takes this way in, which
// leaves out Yoga's conversion from and to Node's streams: that would be a large part of a write.

import type { ExecutionResult } from 'graphql';
import { createYoga, type GraphQLParams, isAsyncIterable, type YogaServerInstance } from 'graphql-yoga';
import type { Mask, Refusal } from '../errors.ts';
import type { Exchange } from '../http/exchange.ts';
import type { Context } from './builder.ts';
import type { Asked } from './params.ts';
import { useDocuments } from './plugins/documents.ts';
import { maskError, useRejections } from './plugins/errors.ts';
import { useExecutor } from './plugins/executor.ts';
import { refusalOfBatch, useLimits } from './plugins/limits.ts';
import { useTransports } from './plugins/transports.ts';
import { type Result, readAccept, sendResult } from './reply.ts';
import { schema } from './schema.ts';

export interface ServerContext extends Context {
  canStream: boolean;
  /** Set for each operation of a batch that is over a limit as a whole. */
  batchRefusal?: Refusal;
}

export function configureYoga(mask: Mask): YogaServerInstance<ServerContext, object> {
  return createYoga<ServerContext, object>({
    schema,
    plugins: [useTransports(), useDocuments(), useExecutor(), useLimits(), useRejections()],
    maskedErrors: { maskError: (error) => maskError(error, mask) },
    parserAndValidationCache: false,
    logging: false,
  });
}

export type Answer = (exchange: Exchange, asked: Asked, context: Context) => Promise<void>;

export function createAnswer(mask: Mask): Answer {
  const yoga = configureYoga(mask);
  // All that Yoga reads of a request is its method, to keep mutations from GET.
  const get = new yoga.fetchAPI.Request('http://localhost/graphql', { method: 'GET' });
  const post = new yoga.fetchAPI.Request('http://localhost/graphql', { method: 'POST' });

  async function run(request: Request, params: GraphQLParams, context: ServerContext): Promise<Result> {
    try {
      return (await yoga.getResultForParams({ params, request }, context)) ?? {};
    } catch (error) {
      return { errors: [maskError(error, mask)] };
    }
  }

  /** In turn, so that a batch has the same effects every time. */
  async function runBatch(batch: GraphQLParams[], context: Context): Promise<ExecutionResult[]> {
    const batchRefusal = refusalOfBatch(batch);
    const results: ExecutionResult[] = [];
    for (const params of batch) {
      const result = await run(post, params, { ...context, canStream: false, batchRefusal });
      if (isAsyncIterable(result)) throw new Error('An operation of a batch gave a stream.');
      results.push(result);
    }
    return results;
  }

  return async ({ request, response }, asked, context) => {
    const accepted = readAccept(request.headers.accept);
    const result = Array.isArray(asked)
      ? await runBatch(asked, context)
      : await run(request.method === 'GET' ? get : post, asked, { ...context, canStream: accepted.streams });
    await sendResult(response, result, accepted, yoga.fetchAPI);
  };
}
