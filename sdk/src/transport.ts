import { type Options, TracksError } from './types.ts';

export interface Transport {
  /** Rejects with a `TracksError`. With `keepalive`, it is on its way before this returns. */
  post<Reply>(path: string, body: string, keepalive?: boolean): Promise<Reply>;
  hasCredential: boolean;
}

const TIMEOUT_MS = 15_000;

export function createTransport(options: Options): Transport {
  // Node's global, where there is one.
  const env = (globalThis as { process?: { env?: Record<string, string> } }).process?.env;
  const url = (options.url || env?.FT_API_URL || 'http://localhost:8002').replace(/\/+$/, '');
  const { token } = options;
  let credential = token ? undefined : (options.apiKey ?? env?.FT_API_KEY);

  async function send<Reply>(path: string, body: string, keepalive: boolean): Promise<Reply> {
    const fresh = token && !credential;
    if (fresh) credential = await withTimeout(token());
    const headers = {
      'content-type': 'application/json',
      prefer: 'return=minimal',
      ...(credential && { authorization: `Bearer ${credential}` }),
    };
    const response = await fetch(url + path, {
      method: 'POST',
      headers,
      body,
      keepalive,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.ok) return response.json();
    const { status } = response;
    const problem = await response.json().catch(() => null);
    if (status === 401 && token) {
      credential = undefined;
      if (!fresh) return send(path, body, keepalive);
    }
    const wait = response.headers.get('retry-after') ?? '';
    const graphqlError = problem?.errors?.[0];
    throw new TracksError(
      problem?.code ?? graphqlError?.extensions?.code ?? (status >= 500 ? 'UNAVAILABLE' : 'HTTP_ERROR'),
      problem?.detail ?? graphqlError?.message ?? `${url} answered ${status}`,
      status,
      Number(wait) * 1000 || Date.parse(wait) - Date.now() || 0,
    );
  }

  return {
    hasCredential: Boolean(token || credential),
    post: <Reply>(path: string, body: string, keepalive = false) =>
      send<Reply>(path, body, keepalive).catch((error) => {
        throw error instanceof TracksError
          ? error
          : new TracksError(
              'UNAVAILABLE',
              `No answer from ${url}: ${error?.cause?.message || error?.message}`,
            );
      }),
  };
}

function withTimeout<Value>(value: Value | Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, TIMEOUT_MS, new Error('the token function timed out'));
    Promise.resolve(value)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

export function isPassing({ status }: TracksError): boolean {
  return status === 0 || status === 408 || status === 429 || status >= 500;
}

/** The server's Retry-After, plus a random share of a doubling delay, so that clients do not return in step. */
export function backoffMs({ retryAfterMs }: TracksError, failures: number): number {
  return Math.max(retryAfterMs, 0) + Math.random() * Math.min(100 * 2 ** failures, 5000);
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
