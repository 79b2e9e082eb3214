// The one executor is graphql's own. Yoga's variant adds incremental delivery, which we do not offer,
// and keeps each request's objects in weak maps, which makes much work for the garbage collector.
import { type ExecutionArgs, type ExecutionResult, execute, subscribe } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';

/** An error without a path, in a result without data, is about the variables: nothing has run. */
function withStatus(result: ExecutionResult): ExecutionResult {
  if ('data' in result) return result;
  for (const error of result.errors ?? []) {
    if (!error.path) error.extensions.http = { status: 400 };
  }
  return result;
}

async function executeOperation(args: ExecutionArgs): Promise<ExecutionResult> {
  return withStatus(await execute(args));
}

async function startSubscription(args: ExecutionArgs): ReturnType<typeof subscribe> {
  const result = await subscribe(args);
  return isAsyncIterable(result) ? result : withStatus(result);
}

export function useExecutor(): Plugin {
  return {
    onExecute: ({ setExecuteFn }) => setExecuteFn(executeOperation),
    onSubscribe: ({ setSubscribeFn }) => setSubscribeFn(startSubscription),
  };
}
