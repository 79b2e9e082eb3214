// A stream's secret is stored encrypted, and bound to all that says what goes where. So whoever can only
// write to the database can neither read it, nor make a stream, nor redirect or widen one.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Stream } from '../database/generated/client.ts';
import { deriveKey } from '../secrets.ts';

type Bound = Omit<Stream, 'name' | 'sealedSecret' | 'replays'>;

export interface Sealing {
  seal(stream: Bound, secret: string | null): string;
  /** Undefined if the row is not as it was sealed. */
  open(stream: Stream): string | null | undefined;
}

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

function bindingOf({
  id,
  kind,
  format,
  url,
  s3,
  filter,
  organization,
  group,
  author,
  createdAt,
}: Bound): Buffer {
  return Buffer.from(
    JSON.stringify([id, kind, format, url, s3, filter, organization, group, author, createdAt]),
  );
}

export function createSealing(serverSecret: string): Sealing {
  const key = deriveKey(serverSecret, 'streams');
  return {
    seal(stream, secret) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, key, nonce).setAAD(bindingOf(stream));
      const encrypted = Buffer.concat([cipher.update(JSON.stringify(secret)), cipher.final()]);
      return Buffer.concat([nonce, cipher.getAuthTag(), encrypted]).toString('base64');
    },
    open(stream) {
      const sealed = Buffer.from(stream.sealedSecret, 'base64');
      try {
        const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), {
          authTagLength: TAG_BYTES,
        })
          .setAAD(bindingOf(stream))
          .setAuthTag(sealed.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
        const text = Buffer.concat([
          decipher.update(sealed.subarray(NONCE_BYTES + TAG_BYTES)),
          decipher.final(),
        ]);
        return JSON.parse(text.toString());
      } catch {
        return undefined;
      }
    },
  };
}
