// What is kept of a refused body and of the reason: redacted, and cut to size.
import { REDACTED, type Redactor, redactLoosely, SECRET_VERSION } from '../event/redaction.ts';
import { repairText } from '../event/text.ts';
import { isObject, parseJson } from '../formats/json.ts';
import { LIMITS } from '../limits.ts';

const REASON_BYTES = 4096;
const CUT_MARK = '…[truncated]';

/** `sent` is a parsed value, or text that may not parse. `partial` says that it is only the start. */
export function bodyToKeep(
  redactor: Redactor,
  sent: unknown,
  partial = false,
): { text: string; truncated: boolean } {
  return cut(redactBody(redactor, sent), LIMITS.rejectionBytes, partial);
}

export function reasonToKeep(redactor: Redactor, reason: string): string {
  return cut(redactLoosely(redactor, reason.slice(0, 2 * REASON_BYTES)), REASON_BYTES).text;
}

function hideSecret(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(hideSecret);
  if (!isObject(value)) return typeof value === 'string' && value ? REDACTED : value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [
      key,
      SECRET_VERSION.test(key) ? hideSecret(member) : member,
    ]),
  );
}

function redactBody(redactor: Redactor, sent: unknown): string {
  const inText = (text: string): string =>
    redactLoosely(
      redactor,
      text.length > 2 * LIMITS.rejectionBytes ? text.slice(0, 2 * LIMITS.rejectionBytes) + CUT_MARK : text,
    );
  try {
    const json = JSON.stringify(typeof sent === 'string' ? parseJson(sent) : sent, (key, value: unknown) => {
      if (redactor.isSecretKey(key)) return hideSecret(value);
      if (typeof value !== 'string') return value;
      // A GraphQL document, or JSON inside a string, has keys of its own.
      return /[{"]/.test(value) ? inText(value) : redactor.redactShapes(value);
    });
    // Once more for the keys, which a replacer cannot change.
    return redactor.redactShapes(json.slice(0, 2 * LIMITS.rejectionBytes));
  } catch {
    return typeof sent === 'string' ? inText(sent) : `(nested too deeply to show)${CUT_MARK}`;
  }
}

function cut(source: string, maxBytes: number, partial = false): { text: string; truncated: boolean } {
  const text = repairText(source);
  if (!partial && Buffer.byteLength(text) <= maxBytes) return { text, truncated: text.endsWith(CUT_MARK) };
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(maxBytes - Buffer.byteLength(CUT_MARK)));
  return { text: text.slice(0, read) + CUT_MARK, truncated: true };
}
