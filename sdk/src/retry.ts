// When a failed request is tried again.
import type { TracksError } from './types.ts';

/** A timer that is set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function isPassing({ status }: TracksError): boolean {
  return status === 0 || status === 408 || status === 429 || status >= 500;
}

/** The header holds seconds or a date. One that is absent, unreadable or past asks for no wait. */
export function readRetryAfterMs(header: string | null): number {
  const seconds = Number(header);
  const ms = Number.isNaN(seconds) ? Date.parse(header ?? '') - Date.now() : seconds * 1000;
  return Number.isNaN(ms) ? 0 : Math.max(ms, 0);
}

/** The server's Retry-After, plus a random share of a doubling delay, so that clients do not return in step. */
export function backoffMs({ retryAfterMs }: TracksError, failures: number): number {
  return retryAfterMs + Math.random() * Math.min(100 * 2 ** failures, 5000);
}

export function startTimer(callback: () => void, ms: number): ReturnType<typeof setTimeout> {
  return setTimeout(callback, Math.min(Math.max(ms, 0), LONGEST_TIMER_MS));
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => startTimer(resolve, ms));
}
