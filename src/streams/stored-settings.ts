// A destination's settings, to and from a stream's row.
import { z } from 'zod';
import type { Stream } from '../database/generated/client.ts';
import { type Settings, STREAM_FORMATS, STREAM_KINDS } from './destination.ts';
import type { Sealing } from './sealing.ts';

export const ALTERED =
  'This stream was altered in the database, so it cannot be used. Delete it, and create it again. If TRACKS_SECRET has changed instead, put the earlier one in TRACKS_PREVIOUS_SECRETS, and resume it.';

export function columnsOf({
  kind,
  format,
  url,
  s3,
}: Settings): Pick<Stream, 'kind' | 'format' | 'url' | 's3'> {
  return { kind, format, url, s3: s3 && JSON.stringify(s3) };
}

/** Undefined if the row is not as it was sealed. */
export function settingsOf(stream: Stream, sealing: Sealing): Settings | undefined {
  const secret = sealing.open(stream);
  if (secret === undefined) return undefined;
  return {
    kind: z.enum(STREAM_KINDS).parse(stream.kind),
    format: z.enum(STREAM_FORMATS).parse(stream.format),
    url: stream.url,
    s3: stream.s3 === null ? null : JSON.parse(stream.s3),
    secret,
  };
}
