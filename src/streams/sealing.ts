// A stream's secret is stored encrypted, and bound to all that says what goes where. So whoever can only
// write to the database can neither read it, nor make a stream, nor redirect or widen one.
import type { Stream } from '../database/generated/client.ts';
import { createSealedCopies, type Renewal } from '../sealed-copies.ts';
import { deriveKeys, type Secrets } from '../secrets.ts';

type Bound = Omit<Stream, 'name' | 'sealedSecret' | 'replays'>;

export interface Sealing {
  seal(stream: Bound, secret: string | null): string;
  /** Undefined if the row is not as it was sealed. */
  open(stream: Stream): string | null | undefined;
  renew(stream: Stream): Renewal | undefined;
}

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
}: Bound): string {
  return JSON.stringify([id, kind, format, url, s3, filter, organization, group, author, createdAt]);
}

export function createSealing(secrets: Secrets): Sealing {
  const copies = createSealedCopies(deriveKeys(secrets, 'streams'));
  return {
    seal: (stream, secret) => copies.close(() => Buffer.from(JSON.stringify(secret)), bindingOf(stream)),
    open(stream) {
      const opened = copies.open(stream.sealedSecret, bindingOf(stream));
      return opened && JSON.parse(opened.toString());
    },
    renew: (stream) => copies.renew(stream.sealedSecret, bindingOf(stream)),
  };
}
