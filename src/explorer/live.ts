import { useEffect, useState } from 'preact/hooks';
import { ApiError, type EventRow, follow } from './api.ts';
import type { Filter } from './view.ts';

export interface Live {
  /** Newest arrival first. */
  events: EventRow[];
  connected: boolean;
  /** Changes whenever the table must be read again for it and `events` to leave no gap. */
  epoch: number;
  arrived: number;
}

const KEPT = 500;

export function useLive(filter: Filter, on: boolean): Live {
  const [live, setLive] = useState<Live & { filter?: Filter }>({
    events: [],
    connected: false,
    epoch: 0,
    arrived: 0,
  });
  useEffect(() => {
    if (!on) return;
    const stop = new AbortController();
    const onOpen = (): void =>
      setLive((old) => ({ ...old, filter, events: [], connected: true, epoch: old.epoch + 1 }));
    const onEvents = (events: EventRow[]): void =>
      setLive((old) => {
        const all = [...events.reverse(), ...old.events];
        const full = all.length > KEPT;
        return {
          ...old,
          events: full ? all.slice(0, 50) : all,
          epoch: old.epoch + Number(full),
          arrived: old.arrived + events.length,
        };
      });
    (async () => {
      while (!stop.signal.aborted) {
        const error = await follow(filter, stop.signal, onOpen, onEvents).catch((cause: unknown) => cause);
        setLive((old) => ({ ...old, connected: false }));
        if (error instanceof ApiError && !['UNAVAILABLE', 'RATE_LIMITED'].includes(error.code)) return;
        await new Promise((resolve) => setTimeout(resolve, 2000));
      }
    })();
    return () => stop.abort();
  }, [filter, on]);
  return live.filter === filter ? live : { ...live, events: [] };
}

/** `value`, but changing at most once in `ms`. */
export function useThrottled(value: number, ms: number): number {
  const [shown, setShown] = useState(value);
  const [due, setDue] = useState(true);
  useEffect(() => {
    if (!due || shown === value) return;
    setShown(value);
    setDue(false);
    setTimeout(() => setDue(true), ms);
  }, [value, due, shown, ms]);
  return shown;
}
