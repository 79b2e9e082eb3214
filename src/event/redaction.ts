// Redaction destroys data, so every rule here names a credential beyond reasonable doubt.

export const REDACTED = '[REDACTED]';

export interface Redactor {
  isSecretKey(key: string): boolean;
  /** Replaces credentials that can be told by their shape. */
  redactShapes(text: string): string;
}

export const NO_REDACTION: Redactor = { isSecretKey: () => false, redactShapes: (text) => text };

/** Under a secret's key these hold the secret, as in `password: { old, new }`; `secret: { name }` does not. */
export const SECRET_VERSION = /^(old|new|from|to|before|after|previous|current|value)$/i;

const TOKEN_KINDS =
  'access|refresh|id|auth|oauth|api|bearer|session|private|secret|security|reset|jwt|csrf|xsrf';
const TOKEN_ISSUERS = 'github|gitlab|jira|slack|npm|vault|bot';

/** Tested against a key in snake_case. What the key ends in decides: `token_id` is not a token. */
const SECRET_KEY = new RegExp(
  `^(token|jwt)$|pass_?(word|phrase)s?_?(\\d|confirm(ation)?)?$|(^|_)(${[
    'passwd',
    '(client_?)?secret',
    '(api|private|secret|secret_?access|signing|encryption)_?key|api_?keys',
    `(${TOKEN_KINDS}|${TOKEN_ISSUERS})_?token`,
    'authorization|cookies?',
  ].join('|')})$`,
);
const ABOUT_A_SECRET = /^(is|has|use|uses|needs|requires?|show|accept|accepts|allow)_/;
const MAYBE_SECRET_KEY = /pass|secret|key|token|jwt|authorization|cookie/i;

const PEM_LABEL = '[A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----';
const TOKENS = [
  /eyJ[\w-]{8,}\.e[wy][\w-]{4,}\.[\w-]*/, // JWT
  /gh[pousr]_[A-Za-z0-9]{30,}|github_pat_\w{22,}|glpat-[\w-]{20,}/,
  /xox[abeprs]-\d[A-Za-z0-9-]{10,}/, // Slack
  /[sr]k_(?:live|test)_[A-Za-z0-9]{16,}|whsec_[A-Za-z0-9]{24,}/, // Stripe
  /sk-(?:proj|ant)-[\w-]{32,}|sk-[A-Za-z0-9]{40,}/, // OpenAI, Anthropic
  /A[KS]IA[A-Z0-9]{16}\b|AIza[\w-]{35}/, // AWS, Google
  /npm_[A-Za-z0-9]{36,}|pypi-AgE[\w-]{50,}|SG\.[\w-]{22}\.[\w-]{43}/,
  /trk_[0-9a-f]{16}_[\w-]{43}/, // our own keys
];
const SHAPE = new RegExp(
  [
    `-----BEGIN ${PEM_LABEL}(?:[^-]*(?:-(?!----)[^-]*)*-----END ${PEM_LABEL}|(?:\\s|\\\\n)+[\\w+/]{16}[\\s\\w+/=\\\\]*)`,
    `(?:(?<![\\w-])|(?<=\\\\n))(?:${TOKENS.map(({ source }) => source).join('|')})`,
  ].join('|'),
  'g',
);
const AUTHORIZATION = /\b(Bearer (?=[\w.~+/-]{0,40}\d)(?=[\w.~+/-]{20})|Authorization: Basic )[\w.~+/-]+=*/gi;
/** Not a port before a list, nor an image's tag before its digest. */
const URL_PASSWORD = /(:\\?\/\\?\/[^\s:/?#"]*:)(?!\d+[;,])[^\s/?#"]+@(?!sha256:)/g;
const URL_PARAMETER = /([?&#;]([\w.-]{1,64})=)[^\s&#?;"'\\]+/g;

function snakeCase(key: string): string {
  return key
    .replace(/([a-z0-9])([A-Z])/g, '$1_$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1_$2')
    .replaceAll(']', '')
    .replace(/[\s.:[-]+/g, '_')
    .toLowerCase();
}

export function createRedactor({ redact, redactKeys }: { redact: boolean; redactKeys: string[] }): Redactor {
  if (!redact) return NO_REDACTION;
  const added = new Set(redactKeys.map(snakeCase));

  function isSecretKey(key: string): boolean {
    if (added.size === 0 && !MAYBE_SECRET_KEY.test(key)) return false;
    const name = snakeCase(key);
    return added.has(name) || (SECRET_KEY.test(name) && !ABOUT_A_SECRET.test(name));
  }

  function redactShapes(text: string): string {
    if (text.length < 8) return text;
    return text
      .replace(SHAPE, REDACTED)
      .replace(AUTHORIZATION, `$1${REDACTED}`)
      .replace(URL_PASSWORD, `$1${REDACTED}@`)
      .replace(URL_PARAMETER, (whole, start: string, name: string) =>
        isSecretKey(name) ? start + REDACTED : whole,
      );
  }
  return { isSecretKey, redactShapes };
}

const KEY = /(?<![\w.-])([\w.-]{1,64})\]?\\?["']?\s{0,8}[:=]\s{0,8}/g;
/** A block string, a string, a string inside a string, a list or a bare value; any may be cut short. */
const VALUE = /""".*?(?:"""|$)|"(?:[^"\\]|\\.)*"?|'[^']*'?|\\".*?(?:\\"|$)|\[[^\]]*\]?|[^\n,&{}]+/sy;

/** For text whose structure is broken or unknown: also replaces whatever follows a secret's key. */
export function redactLoosely(redactor: Redactor, source: string): string {
  const text = redactor.redactShapes(source);
  let result = '';
  let done = 0;
  for (const { 0: label, 1: key = '', index } of text.matchAll(KEY)) {
    if (index < done || !redactor.isSecretKey(key)) continue;
    VALUE.lastIndex = index + label.length;
    const value = VALUE.exec(text)?.[0];
    if (!value || /^(true|false|null|\[REDACTED\])\s*$/.test(value)) continue;
    const quote = /^(\\"|"|')/.exec(value)?.[0] ?? '';
    result += text.slice(done, index + label.length) + quote + REDACTED + quote;
    done = VALUE.lastIndex;
  }
  return result + text.slice(done);
}
