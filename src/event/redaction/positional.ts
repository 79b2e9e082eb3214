// Text in which a key and its value stand apart, each in a form of its own.
import type { Keys } from './keys.ts';
import { secrecyAtPath } from './labelled.ts';
import { matchAt } from './outline.ts';
import { isSecretText, REDACTED } from './secrecy.ts';

const INVALID_VARIABLE = /Variable "\$(\w+)" got invalid value ([^\n]*)/g;
const AT_PATH = / at "([\w.[\]]{1,256})"; /;

/** graphql prints a variable's value before its path, and often again in the explanation. */
function invalidVariables(keys: Keys, text: string): string {
  return text.replace(INVALID_VARIABLE, (message: string, variable: string, rest: string) => {
    const path = AT_PATH.exec(rest)?.[1];
    if (!secrecyAtPath(keys, (path ?? variable).replace(/\[\d+\]/g, ''))) return message;
    const place = path ? ` at "${path}"; it is of the wrong type.` : '';
    return `Variable "$${variable}" got invalid value ${REDACTED}${place}`;
  });
}

const FORM_PART = /(form-data; name="([^"]{1,128})"\r?\n\r?\n)([^\r\n]+)/g;

function multipartForms(keys: Keys, text: string): string {
  return text.replace(FORM_PART, (part: string, head: string, name: string, value: string) => {
    const secrecy = keys.secrecyOf(name);
    return secrecy && isSecretText(secrecy, value) ? head + REDACTED : part;
  });
}

const INSERT = /\bINTO [\w."`[\]]{1,128} ?\(([^()]{1,2000})\)\s{0,8}VALUES/gi;
const SQL_TOKEN = /[^'(),;]{0,200}('(?:[^'\\]|\\.|'')*'?|[(),])/y;

function sqlInserts(keys: Keys, text: string): string {
  let result = '';
  let done = 0;
  let at = 0;
  for (let insert = matchAt(INSERT, text, at); insert; insert = matchAt(INSERT, text, at)) {
    const secrecies = (insert[1] ?? '').split(',').map((name) => keys.secrecyOf(name.replace(/\W/g, '')));
    let column = 0;
    let depth = 0;
    at = insert.index + insert[0].length;
    for (let token = matchAt(SQL_TOKEN, text, at); token; token = matchAt(SQL_TOKEN, text, at)) {
      const [whole, piece = ''] = token;
      // Between rows there is only a comma; anything else is past the values.
      if (depth === 0 && !/^\s*[(,]$/.test(whole)) break;
      at += whole.length;
      const secrecy = secrecies[column];
      if (piece === '(') depth++;
      else if (piece === ')') depth--;
      else if (piece === ',') column = depth === 0 ? 0 : column + Number(depth === 1);
      else if (secrecy && isSecretText(secrecy, piece.replace(/^'|'$/g, ''))) {
        result += `${text.slice(done, at - piece.length)}'${REDACTED}'`;
        done = at;
      }
    }
  }
  return result + text.slice(done);
}

const RULES = [invalidVariables, multipartForms, sqlInserts];

export function redactPositional(keys: Keys, text: string): string {
  return RULES.reduce((redacted, rule) => rule(keys, redacted), text);
}
