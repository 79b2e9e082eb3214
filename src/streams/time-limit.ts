import { DeliveryError } from './destination.ts';

export const STEP_LIMIT_MS = 30_000;

/** Ends at the limit or when `signal` aborts, whether or not `work` heeds the signal that it is given. */
export async function withinTime<Result>(
  limitMs: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const interrupted = (): DeliveryError =>
    new DeliveryError('away', 'aborted', 'The delivery was interrupted.');
  if (signal.aborted) throw interrupted();
  const ending = new AbortController();
  const interrupt = (): void => ending.abort(interrupted());
  const timer = setTimeout(() => {
    ending.abort(
      new DeliveryError('away', 'timeout', `There was no complete answer within ${limitMs / 1000} s.`),
    );
  }, limitMs);
  signal.addEventListener('abort', interrupt);
  try {
    return await new Promise<Result>((resolve, reject) => {
      ending.signal.addEventListener('abort', () => reject(ending.signal.reason));
      work(ending.signal).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', interrupt);
  }
}
