import { listEvents } from './list.ts';
import { createQueue } from './queue.ts';
import { createTransport } from './transport.ts';
import type { CreateResult, EventFilter, EventInput, ListOptions, Options, StoredEvent } from './types.ts';

export * from './types.ts';

export class Tracks {
  readonly event: {
    /** Queues an event. It never throws or rejects; await it to learn whether the event was stored. */
    create(event: EventInput): Promise<CreateResult>;
    /** Every match, page after page. It throws a `TracksError` if the query fails. */
    list(filter?: EventFilter, options?: ListOptions): AsyncGenerator<StoredEvent>;
  };

  /** Resolves when every event created so far is stored, or has gone to `onError`. */
  readonly flush: () => Promise<void>;

  constructor(options: Options = {}) {
    const transport = createTransport(options);
    const retryForMs = options.retryForMs ?? 30_000;
    const { create, flush } = createQueue(transport, { ...options, retryForMs });
    this.event = {
      create,
      list: (filter, listOptions) => listEvents(transport, retryForMs, filter, listOptions),
    };
    this.flush = flush;
  }
}
