// How far an unquoted value runs, and whether it is a value at all: prose has colons too.
import { endOf, indentAt, matchAt, type Part } from './outline.ts';
import { isEmail, isPassword, isSecretNumber, isSecretText, REDACTED, type Secrecy } from './secrecy.ts';
import { oneOf } from './words.ts';

export interface Span {
  start: number;
  end: number;
}

/** Only this much is looked at to decide, so that values which stay cannot make the work quadratic. */
const GLANCE = 160;

const NO_VALUE = oneOf('true false null none nil undefined yes no string!? str int boolean');
/** After a secret's key and a colon, these start a remark or name a permission. */
const PROSE =
  oneOf(`a an the this that these it its is are was were be been has have had must should can cannot
  could will would may does do did not no too and or of for to in on at by with from as if when via per see please
  you your we our required optional missing invalid valid incorrect wrong expired expires empty blank unset set
  changed unchanged updated reset rotated revoked created deleted removed added accepted rejected denied failed
  failure success succeeded ok error unknown weak strong enabled disabled hidden redacted flag option argument
  parameter instead read write list get create update delete rotate revoke refresh manage admin add fix remove
  use allow support handle make bump move rename improve avoid check drop refactor implement don't never always
  minimum maximum permission authentication`);

const TEST_NAME = /^(?:[Tt]est|\S*(?:[/.]|\(\))\w*(?:\s|$)|[A-Za-z_]+(?:\s|$))/;
/** Text up to a closing tag, or one word that runs on past what is looked at. */
const IN_ELEMENT = /^<!\[|^[^<]*<\/|^\w\S*$/;
const SCHEME = /(?:Basic|Bearer|Token|Digest|Negotiate|NTLM|ApiKey|Api-Key|Key|OAuth|Bot|SSWS|Splunk) +/iy;
const NEXT_PAIR = /[\w.%[\]-]{1,64}=/.source;
/** A separator belongs to the value, unless another pair or a space follows it. */
const SEPARATOR_INSIDE = `[&;,#](?!${NEXT_PAIR}|[\\s&"']|$)`;
const TEMPLATE = /\$?\{\{[\w .:/|-]{1,80}\}\}|\$\([\w ./-]{1,80}\)|<[\w -]{1,40}>|\([a-z ]{1,20}\)/.source;
const WORD = new RegExp(
  `${TEMPLATE}|(?:[^\\s&;,#"'\\\\]|\\\\(?![nr"'\\\\])|'(?=\\w)|${SEPARATOR_INSIDE})+`,
  'y',
);
const WORD_IN_BRACKETS = /\$?\{\{?[\w .]{1,80}\}\}?|\[\w{1,20}\]|(?:[^\s,&;"'\\)}\]]|[)}\]](?=\w))+/y;
const SEARCH_VALUE = /[^\s()]+/y;
const LINE = /(?:[^\r\n"'\\]|\\(?![nr"']))+/y;
const WHOLE_LINE = /[^\r\n]+/y;
const TO_SEMICOLON = /[^;=\r\n"']{1,128}(?=;)/y;
const ELEMENT_TEXT = /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|[^<]+/y;
const BLOCK_SIGN = /^[|>][+-]?\r?\n/;
const BLOCK_LINE = /\r?\n( +)[^\r\n]*/y;

/** After such a verb comes which secret it was. After "created" or "set" comes the secret as often. */
const ACTED_ON =
  /(?<=\b(?:reset|forgot|rotated?|revoked?|deleted?|removed?|disabled?|expired|accessed|viewed) (?:[a-z]{1,12} )?)/iy;
const RESOURCE_NAME = /^[a-z]{2,16}(?:[-_/][a-z]{2,16})+(?:-v?\d{1,2})?$/;

const NAME = /[\w./:-]{0,128}/y;

/** The word that a bare value starts with, for when it names something. */
export function firstWord(text: string, { start }: Part): string {
  return text.slice(start, endOf(NAME, text, start));
}

/** YAML's block of lines that are indented further than their key. */
function blockBelow(text: string, { start, keyStart }: Part): Span | undefined {
  const indent = indentAt(text, keyStart) ?? 0;
  const first = start + (/^[|>][+-]?/.exec(text.slice(start, start + 2))?.[0].length ?? 0);
  let end = first;
  let line = matchAt(BLOCK_LINE, text, end);
  while (line && (line[1]?.length ?? 0) > indent) {
    end += line[0].length;
    line = matchAt(BLOCK_LINE, text, end);
  }
  return end > first ? { start, end } : undefined;
}

function isProse(glance: string): boolean {
  const [first = '', ...rest] = (glance.split(/[\r\n]/, 1)[0] ?? '').trim().split(/\s+/, 4);
  const word = first.replace(/[.,;!?)"']{1,3}$/, '');
  if (PROSE.test(word)) return true;
  return /^(?:\p{L}\p{Ll}*|\d{1,3})$/u.test(first) && rest.some((next) => PROSE.test(next));
}

/** Whose password or which secret, as in "Rotated secret: billing-db". Joined words may be a passphrase. */
function namesTarget(text: string, { joint, keyStart }: Part, secrecy: Secrecy, value: string): boolean {
  if (joint !== 'colon' || !matchAt(ACTED_ON, text, keyStart)) return false;
  const target = value.replace(/[.)]$/, '');
  return isPassword(secrecy)
    ? isEmail(target)
    : isNamed(secrecy) && (isEmail(target) || RESOURCE_NAME.test(target));
}

function isNamed(secrecy: Secrecy): boolean {
  return secrecy === 'credential' || secrecy === 'token';
}

/** The pattern that takes the whole value, or undefined if this is no value. */
function extentOf(text: string, part: Part, secrecy: Secrecy, glance: string): RegExp | undefined {
  const { key = '', joint, keyStart, start, bracketed } = part;
  const word = bracketed ? WORD_IN_BRACKETS : WORD;
  if (joint === 'item') return !bracketed && isProse(glance) ? undefined : word;
  // Without its closing tag, `<password>` is a placeholder in a line of help.
  if (joint === 'tag') return IN_ELEMENT.test(glance) ? ELEMENT_TEXT : undefined;
  if (/^metadata\./i.test(key)) return SEARCH_VALUE;
  const before = text.slice(Math.max(0, keyStart - 2), keyStart);
  const startsLine = !bracketed && indentAt(text, keyStart) !== undefined;
  const isSpaced = /\s/.test(text.charAt(start - 1));
  if (joint === 'equals' && !isSpaced) {
    const isConnectionString = /; ?$/.test(before) || (startsLine && /^P/.test(key));
    return isConnectionString && matchAt(TO_SEMICOLON, glance, 0) ? TO_SEMICOLON : word;
  }
  // A part of an ARN, a path or an image's name.
  if (joint === 'colon' && /[:/]$/.test(before)) return undefined;
  if (isProse(glance) || (key === 'PASS' && TEST_NAME.test(glance))) return undefined;
  if (secrecy === 'cookie') return /^[^\s=]+=/.test(glance) ? LINE : word;
  const isPlainWords = /^\p{L}\p{Ll}* \p{L}+(?![\p{L}\w]*[:=])/u.test(glance);
  if (!isPlainWords || joint === 'space') return word;
  return startsLine && isPassword(secrecy) ? WHOLE_LINE : undefined;
}

/** The secret that starts where the value of `part` does, if there is one. */
export function bareSecret(text: string, part: Part, secrecy: Secrecy): Span | undefined {
  let { start } = part;
  let glance = text.slice(start, start + GLANCE);
  if (part.joint === 'colon' && BLOCK_SIGN.test(glance)) return blockBelow(text, part);

  const scheme = matchAt(SCHEME, glance, 0)?.[0] ?? '';
  start += scheme.length;
  glance = glance.slice(scheme.length);
  if (glance.startsWith(REDACTED) && !/^\w/.test(glance.slice(REDACTED.length))) return undefined;
  if (scheme && isProse(glance)) return undefined;
  const afterScheme = /^(?:Digest|OAuth)/i.test(scheme) && /^\w+=/.test(glance) ? WHOLE_LINE : WORD;
  const extent = scheme ? afterScheme : extentOf(text, part, secrecy, glance);
  const value = extent && matchAt(extent, glance, 0)?.[0].trim();
  if (!extent || !value || NO_VALUE.test(value.replace(/[).]$/, ''))) return undefined;

  const isCount = /^-?[\d.]+$/.test(value) && (part.bracketed || part.joint === 'colon');
  const isSecret = isCount && extent !== SEARCH_VALUE ? isSecretNumber : isSecretText;
  if (!isSecret(secrecy, value) || namesTarget(text, part, secrecy, value)) return undefined;
  return { start, end: start + (matchAt(extent, text, start)?.[0].length ?? value.length) };
}
