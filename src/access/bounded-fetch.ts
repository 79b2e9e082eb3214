import { MIB } from '../limits.ts';

const FETCH_MS = 5000;

/** For requests to the identity provider: without redirects, and within bounds on time and size. */
export async function boundedFetch(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, { ...init, redirect: 'error', signal: AbortSignal.timeout(FETCH_MS) });
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MIB) throw new Error(`${url} gave over 1 MiB`);
    chunks.push(chunk);
  }
  return new Response(bytes > 0 ? Buffer.concat(chunks) : null, response);
}
