// Checks AWS Signature Version 4, as the existing SDKs sign for API Gateway.
import { hash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unescape as decode } from 'node:querystring';
import { Refusal } from '../errors.ts';
import { hmac, sameSecret } from '../secrets.ts';

export const SIGV4_SCHEME = 'AWS4-HMAC-SHA256';
const SCOPE = ['us-east-1', 'execute-api', 'aws4_request'];
const SKEW_MS = 15 * 60_000;

export type SignedRequest = Pick<IncomingMessage, 'method' | 'url' | 'headers'>;

export interface Signature {
  accessKeyId: string;
  /** Whether the request was signed with this secret, over this body. */
  matches(secret: string, body: Buffer | string): boolean;
}

function refuse(reason: string): Refusal {
  return new Refusal('UNAUTHENTICATED', `The AWS signature ${reason}.`);
}

export function readSignature(request: SignedRequest): Signature {
  const part = (name: string): string =>
    new RegExp(`\\b${name}=([^\\s,]+)`).exec(request.headers.authorization ?? '')?.[1] ?? '';
  const [accessKeyId = '', day = '', ...scope] = part('Credential').split('/');
  const signedHeaders = part('SignedHeaders').split(';');
  const stamp = String(request.headers['x-amz-date']);
  const time = Date.parse(stamp.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z'));

  if (scope.join() !== SCOPE.join()) throw refuse('must be for region us-east-1 and service execute-api');
  if (!signedHeaders.includes('host') || !signedHeaders.includes('x-amz-date') || day !== stamp.slice(0, 8)) {
    throw refuse('must cover the host and x-amz-date headers, and be of the same day');
  }
  if (!(Math.abs(Date.now() - time) <= SKEW_MS)) {
    throw refuse("is dated over 15 minutes from the server's time; check the client's clock");
  }

  const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') ?? [];
  const headers = signedHeaders.map(
    (name) => `${name}:${String(request.headers[name]).trim().replace(/ +/g, ' ')}\n`,
  );

  function matches(secret: string, body: Buffer | string): boolean {
    const key = [day, ...SCOPE].reduce<Buffer | string>(hmac, `AWS4${secret}`);
    return canonicalQueries(query).some((canonicalQuery) => {
      const lines = [request.method, path.split('/').map(encode).join('/'), canonicalQuery, headers.join('')];
      const canonical = [...lines, signedHeaders.join(';'), hash('sha256', body)].join('\n');
      const toSign = [SIGV4_SCHEME, stamp, [day, ...SCOPE].join('/'), hash('sha256', canonical)].join('\n');
      return sameSecret(hmac(key, toSign).toString('hex'), part('Signature'));
    });
  }
  return { accessKeyId, matches };
}

function encode(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The standard form, and the Python SDK's, which signs a space as `+`. Both mean the same query. */
function canonicalQueries(query: string): string[] {
  const standard = query
    .split('&')
    .filter(Boolean)
    .map((pair) => {
      const [name = '', ...value] = pair.replaceAll('+', ' ').split('=');
      // NUL sorts before any encoded character, so that pairs go by name first.
      return `${encode(decode(name))}\0${encode(decode(value.join('=')))}`;
    })
    .sort()
    .join('&')
    .replaceAll('\0', '=');
  return [...new Set([standard, standard.replaceAll('%20', '+')])];
}
