// Reads the keys, values and nesting out of text in any notation, whole or broken: JSON, GraphQL, Python,
// YAML, XML, INI, forms, command lines and searches. It passes once over the text, and never fails.

/** What stands between a key and its value. `item` is a value without a key. */
export type Joint = 'colon' | 'equals' | 'space' | 'tag' | 'item';

export interface Part {
  key: string | undefined;
  keyStart: number;
  joint: Joint;
  /** Where the value starts, inside its quotes. */
  start: number;
  /** Set for a quoted value. How far a bare one runs depends on what it is. */
  quoted: { end: number; quote: string } | undefined;
  /** Set for a value in brackets, or indented below its key. */
  parts: Part[] | undefined;
  bracketed: boolean;
}

interface Level {
  parts: Part[];
  /** Of the key that an indented block is under. Undefined between brackets. */
  indent: number | undefined;
}

const MAX_LEVELS = 64;

const KEY = /[\p{L}\p{N}_$](?:[\p{L}\p{N}_.$-]|%5[BD]|\[[\w-]{0,40}\]){0,127}/u.source;
/** Not inside a word or a path, and not at the letter of an escaped line break. */
const KEY_START = /(?:(?<![\p{L}\p{N}_$][.-]?)(?!(?<=\\)[nrt])|(?<=\\[nrt]))/u.source;
const FIRST_OF_TWO_WORDS = '(?:(?:API|[Aa]pi|[Ss]ecret|[Pp]rivate|[Aa]ccess) (?=[Kk]ey))';
const BLANK = '[ \\t]{0,40}';
const SIGN = `(?:: ?String!? ?=|=>|:=|={1,3}|:(?!:|//))`;
const QUOTED_MEMBER = `\\\\{0,15}["']((?:[^"'\\\\\\n=,{}]|\\\\u00[\\da-f]{2}){1,128})\\\\{0,15}["']\\]?\\s{0,40}(=>|:|=)`;
/** Their groups are named by `#take`, since naming them here would double the time. */
const TOKENS = [
  `\\[(?:REDACTED|Object|Array)\\]`,
  QUOTED_MEMBER,
  `<(?:\\w{1,20}:)?([A-Za-z][\\w.-]{0,64})(?:>| [^<>]{0,200}>(?<=[^/]>)(?<!(?:name|key|value)=[^<>]{0,200}>))`,
  `(?<=["'])(>)(?=[^<\\s])`,
  `(?<![\\w-])(?:--?|ENV |configure set |config set )([A-Za-z_][\\w./:-]{0,64}) {1,8}(?![-=:\\s])`,
  `${KEY_START}(${FIRST_OF_TWO_WORDS}?${KEY})${BLANK}(${SIGN})`,
  '[{[()\\]},]',
];
const TOKEN = new RegExp(TOKENS.join('|'), 'gu');
const STARTS_MEMBER = new RegExp(`${QUOTED_MEMBER}|${KEY}${BLANK}${SIGN}`, 'uy');
const BRACED = /\{(?:[^{}"':=\n]|\}\}){1,256}\}/y;
const DASH = /\r?\n(?:[ \t]{0,80}- |[ \t]{1,80}(?=[^\s#]{1,200}(?:[\r\n]|$)))/y;
const WORD = /[\w.+/-]*/y;
const SPACE = /\s*/y;
const SPACE_IN_LINE = /[ \t]*/y;
/** With Python's prefixes, and a search's comparisons. */
const OPENING_QUOTE = /(?:[bruN]|[<>]=?)?("""|'''|\\{0,15}["']|[`\u201c])/y;
const OPENS_LEVEL = /[{(]|\[(?![A-Za-z]{5,9}\])/y;
const TEMPLATE = /\{\{[\w .:/|-]{1,80}\}\}|\((?:sensitive|not set|empty|none|hidden)/y;
const LINE_START = /(?<=(?:^|\n)([ \t-]{0,80}))/y;

export function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** Where a sticky pattern's match at `index` ends, or `index` if there is none. */
export function endOf(pattern: RegExp, text: string, index: number): number {
  pattern.lastIndex = index;
  return pattern.test(text) ? pattern.lastIndex : index;
}

/** Undefined unless what is at `index` is the first thing on its line. */
export function indentAt(text: string, index: number): number | undefined {
  return matchAt(LINE_START, text, index)?.[1]?.length;
}

/** Where the closing quote starts, or the text's end if it is cut short. */
function endOfQuoted(text: string, start: number, quote: string): number {
  if (quote === '\u201c' || /^(?:"""|''')$/.test(quote)) {
    const end = text.indexOf(quote === '\u201c' ? '\u201d' : quote, start);
    return end < 0 ? text.length : end;
  }
  const mark = quote.slice(-1);
  const escapes = quote.length - 1;
  for (let at = text.indexOf(mark, start); at >= 0; at = text.indexOf(mark, at + 1)) {
    let slashes = 0;
    while (at - slashes > start && text[at - slashes - 1] === '\\') slashes++;
    // Each level of escaping doubles the backslashes, and gives a quote one more.
    if (slashes >= escapes && slashes % (2 * quote.length) !== escapes) continue;
    // SQL and searches write a quote twice.
    if (escapes === 0 && text[at + 1] === mark) at++;
    else return at - Math.min(slashes, escapes);
  }
  return text.length;
}

function unescapeKey(key: string): string {
  if (!key.includes('\\')) return key;
  return key.replace(/\\u00([\da-f]{2})/g, (_escape, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

class OutlineReader {
  readonly #text: string;
  readonly #root: Level = { parts: [], indent: -1 };
  readonly #levels: Level[] = [];
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  read(): Part[] {
    this.#item();
    for (let token = this.#next(); token; token = this.#next()) this.#take(token);
    return this.#root.parts;
  }

  get #level(): Level {
    return this.#levels.at(-1) ?? this.#root;
  }

  get #bracketed(): boolean {
    return this.#level.indent === undefined;
  }

  #next(): RegExpExecArray | null {
    const token = matchAt(TOKEN, this.#text, this.#at);
    if (token) this.#at = token.index + token[0].length;
    return token;
  }

  #take(token: RegExpExecArray): void {
    const {
      0: whole,
      1: quotedKey,
      2: quotedSign,
      3: tag,
      4: element,
      5: option,
      6: key,
      7: sign,
      index,
    } = token;
    const joint = (sign ?? quotedSign) === ':' ? 'colon' : 'equals';
    if (quotedKey) this.#member(unescapeKey(quotedKey), index, joint);
    else if (key) this.#member(key, index, joint);
    else if (tag || element) this.#member(tag ?? 'value', index, 'tag');
    else if (option) this.#member(option, index, 'space');
    else if (whole.length === 1) this.#punctuation(whole, index);
  }

  #punctuation(char: string, index: number): void {
    if ('{[('.includes(char)) {
      this.#open(this.#add(undefined, index, 'item', index), undefined);
      this.#item();
    } else if (this.#bracketed) {
      if (char === ',') this.#item();
      else this.#levels.pop();
    }
  }

  #add(key: string | undefined, keyStart: number, joint: Joint, start: number): Part {
    const part: Part = {
      key,
      keyStart,
      joint,
      start,
      quoted: undefined,
      parts: undefined,
      bracketed: this.#bracketed,
    };
    this.#level.parts.push(part);
    return part;
  }

  #open(part: Part, indent: number | undefined): void {
    // Past the limit, a level takes the place of the one before, so a key still governs what it holds.
    if (this.#levels.length >= MAX_LEVELS) {
      this.#level.parts.pop();
      const closed = this.#levels.pop();
      if (closed?.parts.length === 0) this.#level.parts.pop();
      this.#level.parts.push(part);
    }
    part.parts = [];
    this.#levels.push({ parts: part.parts, indent });
  }

  #skip(space: RegExp): number {
    return endOf(space, this.#text, this.#at);
  }

  /** Reads a value without a key, unless a key or a bracket comes first. */
  #item(): void {
    const start = this.#skip(SPACE);
    this.#at = start;
    if (start >= this.#text.length || '{[()]},'.includes(this.#text.charAt(start))) return;
    const isQuoted = matchAt(OPENING_QUOTE, this.#text, start) !== null;
    if ((!isQuoted && !this.#bracketed) || matchAt(STARTS_MEMBER, this.#text, start)) return;
    this.#quoted(this.#add(undefined, start, 'item', start));
  }

  #member(key: string, keyStart: number, joint: Joint): void {
    const text = this.#text;
    const indent = this.#bracketed ? undefined : indentAt(text, keyStart);
    while (indent !== undefined && indent <= (this.#level.indent ?? -1)) this.#levels.pop();

    let start = this.#skip(this.#bracketed ? SPACE : SPACE_IN_LINE);
    // In `password= user=ana` the password is empty.
    const isTight = joint === 'equals' && !/\s/.test(text.charAt(this.#at - 2));
    if (isTight && start > this.#at && matchAt(STARTS_MEMBER, text, start)) start = this.#at;
    this.#at = start;
    const part = this.#add(key, keyStart, joint, start);
    if (joint === 'tag') return;
    if (matchAt(OPENS_LEVEL, text, start) && !matchAt(TEMPLATE, text, start)) {
      // ODBC quotes with braces.
      const braced = joint === 'equals' && matchAt(BRACED, text, start)?.[0];
      if (braced) {
        part.start++;
        part.quoted = { end: start + braced.length - 1, quote: '{' };
        this.#at += braced.length;
        return;
      }
      this.#at++;
      this.#open(part, undefined);
      this.#item();
    } else if (indent !== undefined && joint === 'colon' && /[\r\n]/.test(text.charAt(start))) {
      this.#open(part, indent);
      this.#listBelow();
    } else {
      this.#quoted(part);
    }
  }

  /** YAML's `- value` lines, or a value on a line of its own. */
  #listBelow(): void {
    for (let dash = matchAt(DASH, this.#text, this.#at); dash; dash = matchAt(DASH, this.#text, this.#at)) {
      const start = this.#at + dash[0].length;
      if (matchAt(STARTS_MEMBER, this.#text, start)) return;
      this.#at = endOf(WORD, this.#text, start);
      this.#quoted(this.#add(undefined, start, 'item', start));
    }
  }

  #quoted(part: Part): void {
    const [opening, quote] = matchAt(OPENING_QUOTE, this.#text, part.start) ?? [];
    if (!opening || !quote) return;
    part.start += opening.length;
    const end = endOfQuoted(this.#text, part.start, quote);
    part.quoted = { end, quote };
    this.#at = end + quote.length;
  }
}

export function outlineOf(text: string): Part[] {
  return new OutlineReader(text).read();
}
