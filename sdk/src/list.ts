import { serialize } from './serialize.ts';
import { backoffMs, isPassing, sleep, type Transport } from './transport.ts';
import { type EventFilter, type ListOptions, type StoredEvent, TracksError } from './types.ts';

interface Reply {
  data: { events: { nodes: StoredEvent[]; pageInfo: { hasNextPage: boolean; endCursor: string } } };
  errors?: { message: string; extensions?: { code: string } }[];
}

const query = `query($filter:EventFilter,$orderBy:EventOrder,$first:Int,$after:String){
events(filter:$filter,orderBy:$orderBy,first:$first,after:$after){pageInfo{hasNextPage endCursor}
nodes{id position action author date mechanism object objectId metadata organization group authorAnonymous
authorIp authorRole authorUserAgent sessionId receivedAt recordedBy system findings{code path message}}}}`;

export async function* listEvents(
  transport: Transport,
  retryForMs: number,
  filter: EventFilter | undefined,
  { orderBy, pageSize = 200 }: ListOptions = {},
): AsyncGenerator<StoredEvent> {
  async function fetchPage(
    after: string | undefined,
    deadline = Date.now() + retryForMs,
    failures = 0,
  ): Promise<Reply> {
    try {
      return await transport.post(
        '/graphql',
        serialize({ query, variables: { filter, orderBy, first: pageSize, after } }),
      );
    } catch (error) {
      if (!(error instanceof TracksError && isPassing(error)) || Date.now() + error.retryAfterMs >= deadline)
        throw error;
      await sleep(backoffMs(error, failures));
      return fetchPage(after, deadline, failures + 1);
    }
  }

  for (let after: string | undefined; ; ) {
    const { data, errors: [error] = [] } = await fetchPage(after);
    if (error) throw new TracksError(error.extensions?.code ?? 'BAD_USER_INPUT', error.message, 200);
    yield* data.events.nodes;
    if (!data.events.pageInfo.hasNextPage) return;
    after = data.events.pageInfo.endCursor;
  }
}
