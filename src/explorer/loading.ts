import { useEffect, useState } from 'preact/hooks';
import type { Connection } from './api.ts';

export interface Loaded<Data> {
  /** The last result, kept on screen while the next one loads. */
  data?: Data;
  error?: Error;
  loading: boolean;
  retry(): void;
}

export function useLoad<Data>(load: (signal: AbortSignal) => Promise<Data>, inputs: unknown[]): Loaded<Data> {
  const [state, setState] = useState<Omit<Loaded<Data>, 'retry'>>({ loading: true });
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    const stop = new AbortController();
    setState(({ data }) => ({ data, loading: true }));
    load(stop.signal).then(
      (data) => stop.signal.aborted || setState({ data, loading: false }),
      (error) => stop.signal.aborted || setState({ error, loading: false }),
    );
    return () => stop.abort();
  }, [...inputs, attempt]);
  return { ...state, retry: () => setAttempt(attempt + 1) };
}

export interface Paged<Node> extends Loaded<Node[]> {
  /** Absent on the last page, and while one is loading. */
  more?(): void;
}

export function usePages<Node>(
  load: (after: string | null, signal: AbortSignal) => Promise<Connection<Node>>,
  inputs: unknown[],
): Paged<Node> {
  const first = useLoad((signal) => load(null, signal), inputs);
  // Later pages belong to one first page, and go when it does.
  const [asked, setAsked] = useState<{ of: Connection<Node>; upTo: Connection<Node> }>();
  const wanted = asked?.of === first.data ? asked : undefined;
  const rest = useLoad(
    async (signal) => {
      if (!wanted) return undefined;
      const { nodes, pageInfo } = await load(wanted.upTo.pageInfo.endCursor, signal);
      return { of: wanted.of, upTo: { nodes: [...wanted.upTo.nodes, ...nodes], pageInfo } };
    },
    [wanted],
  );
  const of = first.data;
  const upTo = (rest.data?.of === of ? rest.data?.upTo : undefined) ?? wanted?.upTo ?? of;
  const [loading, error] = [first.loading || rest.loading, first.error ?? rest.error];
  const canGoOn = of && upTo?.pageInfo.hasNextPage && !loading && !error;
  return {
    data: upTo?.nodes,
    loading,
    error,
    retry: first.error ? first.retry : rest.retry,
    more: canGoOn ? () => setAsked({ of, upTo }) : undefined,
  };
}
