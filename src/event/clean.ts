import { ExactNumber, isObject, type Json, type JsonObject, setKey } from '../formats/json.ts';
import type { Finding } from './finding-codes.ts';
import { REDACTED, type Redactor, SECRET_VERSION } from './redaction.ts';
import { repairText } from './text.ts';

const ADVICE = {
  TEXT_REPAIRED: 'NUL or a lone surrogate became U+FFFD. Escape or encode such text before sending it.',
  SECRET_REDACTED: `A credential became ${REDACTED}. Stop sending it, and rotate it if it was real.`,
  NUMBER_AS_STRING: 'A double cannot hold this number, so its digits were kept as a string. Send it as one.',
} as const;

/** Keeps an event's findings from outgrowing the event. */
const LISTED_PER_CODE = 50;
const PATH_CHARACTERS = 1000;

/** Makes one event's values fit to store, and notes each change as a finding. */
export class Cleaner {
  readonly findings: Finding[] = [];
  readonly #redactor: Redactor;
  readonly #path: (string | number)[] = [];
  readonly #counts = { TEXT_REPAIRED: 0, SECRET_REDACTED: 0, NUMBER_AS_STRING: 0 };

  constructor(redactor: Redactor) {
    this.#redactor = redactor;
  }

  field(name: string, text: string): string {
    this.#path.push(name);
    const repaired = this.#repair(text);
    this.#path.pop();
    return repaired;
  }

  metadata(metadata: Record<string, unknown>): JsonObject {
    this.#path.push('metadata');
    const cleaned = this.#object(metadata);
    this.#path.pop();
    return cleaned;
  }

  #object(source: Record<string, unknown>, secret = false): JsonObject {
    const cleaned: JsonObject = {};
    let renamed = 0;
    for (const sent of Object.keys(source)) {
      if (source[sent] === undefined) continue;
      let key = this.#redactor.redactShapes(repairText(sent));
      // Two keys that became one would lose a value.
      while (key !== sent && (Object.hasOwn(source, key) || Object.hasOwn(cleaned, key))) {
        key += `~${++renamed}`;
      }
      this.#path.push(key);
      if (key !== sent) this.#string(sent, false);
      setKey(
        cleaned,
        key,
        this.#value(source[sent], (secret && SECRET_VERSION.test(sent)) || this.#redactor.isSecretKey(sent)),
      );
      this.#path.pop();
    }
    return cleaned;
  }

  #value(value: unknown, secret: boolean): Json {
    if (typeof value === 'string') return this.#string(value, secret);
    if (typeof value === 'number' || typeof value === 'boolean') return value;
    if (isObject(value)) return this.#object(value, secret);
    if (value instanceof ExactNumber) {
      this.#note('NUMBER_AS_STRING');
      return this.#string(value.digits, secret);
    }
    if (!Array.isArray(value)) return null;
    return value.map((item, index) => {
      this.#path.push(index);
      const cleaned = this.#value(item, secret);
      this.#path.pop();
      return cleaned;
    });
  }

  #string(text: string, secret: boolean): string {
    const redacted = secret && text ? REDACTED : this.#redactor.redactShapes(text);
    if (redacted !== text) this.#note('SECRET_REDACTED');
    return this.#repair(redacted);
  }

  #repair(text: string): string {
    const repaired = repairText(text);
    if (repaired !== text) this.#note('TEXT_REPAIRED');
    return repaired;
  }

  #note(code: keyof typeof ADVICE): void {
    const count = ++this.#counts[code];
    if (count > LISTED_PER_CODE + 1) return;
    if (count > LISTED_PER_CODE) {
      this.findings.push({
        code,
        path: 'metadata',
        message: `Only the first ${LISTED_PER_CODE} places are listed.`,
      });
      return;
    }
    const path = this.#path.join('.');
    const shown = path.length > PATH_CHARACTERS ? `${repairText(path.slice(0, PATH_CHARACTERS))}…` : path;
    this.findings.push({ code, path: shown, message: ADVICE[code] });
  }
}
