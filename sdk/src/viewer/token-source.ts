// Gets a token from the host's own backend.
import type { TokenAnswer } from './messages.ts';

/** A token, or what `createToken` returned. */
export type ViewerToken = string | { token: string };
export type TokenFunction = () => ViewerToken | Promise<ViewerToken>;

const TIMEOUT_MS = 15_000;
const FITS_A_HEADER = /^[\w.~+/=-]+$/;

async function fetchToken(url: string): Promise<ViewerToken> {
  const response = await fetch(url, { cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`token-url answered ${response.status}.`);
  const text = await response.text();
  if (!text.trimStart().startsWith('{')) return text;
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message would quote the body, which may hold a token.
    throw new Error('token-url answered with broken JSON.');
  }
}

export async function askForToken(source: TokenFunction | string): Promise<TokenAnswer> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const tooLate = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`No token came within ${TIMEOUT_MS / 1000} s.`)), TIMEOUT_MS);
  });
  try {
    const given = await Promise.race([tooLate, typeof source === 'string' ? fetchToken(source) : source()]);
    const token = typeof given === 'string' ? given.trim() : given?.token;
    if (typeof token === 'string' && FITS_A_HEADER.test(token)) return { token };
    return { failure: 'What came is not a token. Give the token as text, or as { "token": "…" }.' };
  } catch (error) {
    return { failure: error instanceof Error ? error.message : String(error) };
  } finally {
    clearTimeout(timer);
  }
}
