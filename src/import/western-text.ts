// Any bytes can be read as Windows-1252, so only spelling tells whether they were written in it.
// Statistical detectors need paragraphs, and an audit file may hold a single name that is not ASCII.
import { LRUCache } from 'lru-cache';

/** Letters and symbols, not all of them ASCII, between ASCII punctuation, digits and spaces. */
const RUN = /(?<![A-Za-z])[A-Za-z]*[\x80-\uffff][A-Za-z\x80-\uffff]*/g;
const NON_ASCII = /\P{ASCII}/u;

/** These may stand between two words with no space. */
const SEPARATOR = /[\u00a0–—…·×]+|[’´]«/;
const APOSTROPHE = /[’‘´\u00ad]/;
const OPENING = /^[„‚“”‘’«»‹›´¿¡]{0,3}[©§•]?/;
const CLOSING = /[®™©²°ºª€†]?[“”‘’«»‹›´]{0,2}$/;
/** Signs that stand alone or beside a number, and units. */
const SIGNS = [
  /^(?:[¥¢¤¶©®™°ºª±¹²³¼½¾÷‰†‡¬¦¨µ]|[§€£•]+)$/,
  /^[A-Z]{1,2}[£¥]$|^[€£](?:[kKmM]|bn)$/,
  /^±?[°º][CFKNSEWO]$|^[nN][º°][A-Za-z]+$/,
  /^µ[A-Za-z]{1,3}$|^(?:[a-z]?m|ft|in)³$/,
];
const LETTERS = /^[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ]*$/;
const CAPITAL_INSIDE = /[a-zà-ÿšžœ][À-ÞŠŽŒŸ]|(?:[À-Þ]{2}|[A-ZÀ-Þ][ŠŽŒŸ])[a-zà-ÿ]/;
/** The words that have no plain letter. Nearly every word of another script has none. */
const ALL_ACCENTS = /^(?:[àáäåæèéêíóôöøúü]|þ[áóúæ]|çà|öö|å+|æð|óð)$/;

/** The accented letters of one word come from one of these. */
const ALPHABETS = Object.values({
  french: 'àâæçéèêëîïôœùûüÿ',
  german: 'äöüßé',
  spanishAndCatalan: 'áéíóúñüàèòïç',
  portuguese: 'áàâãçéêíóôõúü',
  italian: 'àèéìòóù',
  dutch: 'áéíóúèëïöü',
  scandinavian: 'åäæöøéèêóòôü',
  icelandic: 'áæðéíóöúýþ',
  faroese: 'áæðíóøúý',
  finnishAndEstonian: 'äåöõüšž',
  // Windows-1250 has these at the same bytes, so its text reads right when it has no others.
  centralEuropean: 'áäéíóôöúüýšž',
});

/** Spellings that Western languages lack, and that another code page's letters turn into. */
const MISREAD_LETTERS = [
  // Windows-1250: ń, č, ě, ů, ć, ś, ź, ę, ř, ő, ű, ă.
  /ñ(?![aeiouáéíóúè])/,
  /è(?:[aeouáíjk]|n[aí])|^è(?![mrstvx]|che|poc)../,
  /ì(?!$|[an])|ìn./,
  /ù./,
  /iæ$|^æ[iuw]/,
  /[aeioy]œ|œ(?![uidlnst])|œli/,
  /^ÿ|[^aeouh]ÿ/,
  /ê[bdgkpw]|[jkw]ê|(?:cz|rz|sz|si)ê/,
  /[aeiou]ø[aeiou]|ø[áíé]|øi[^e]|[ptz]øe[^r]/,
  /õ(?:s|f?i)?$(?<!^[vt]õi)|^gyõ|[cz].*õ(?!e)/,
  /û[^tlrnmcsi]|[zkyö].*û/,
  /ã(?![oeimsz]|$)/,
  // Windows-1254: ı, ş and ğ, which read as Icelandic.
  /^(?=.*[cqwz]).*(?:[ðþ]|ý[a-z])(?<!ých)|ý.*ý|ýð[aeiý]n$/,
  /.þ(?![óáæúöéíjrvy]|or|ing|ý[ðd]|e(?:kk|ma))/,
  /^þ(?:a[hfbim]|e[hvb]|en(?![njs])|eker|ule|i[mr]|ü)/,
  /oð(?:lu|an$|an[^a-zà-ÿ]|uz)|uðba|aðmur|luðu$|^uð/,
  /^[a-z]*[aeiou][a-z]*[^s]ý[nklr]$|(?:lar|[aeiou]s)ý$/,
  /^ý(?:[bdhlnpz]|s[^au]|r[afl])/,
  // Mac Roman's ö and é, and ß in the DOS code pages.
  /[bdfghj]š[bdfghjlmnrs]|[^aeiouáéíóúý]šr|^ž[gqt]/,
  /[aeiouäöü]áe$/,
];

const MISREAD_PUNCTUATION = [
  // Mac Roman's í, ñ and ó.
  /[A-Z][a-z]+[cfpr]’(?:as?|o)$|[a-z]{2}t’n$|’(?:guez|[nr]ez)$/,
  /[A-Za-z][aeiou]–(?:[ao]s?|[eo]z)$/,
  /[a-z]{2}—n$|^[GL]—[mp]ez$/,
  // The first bytes of many Shift-JIS characters are quotes and dashes.
  /^(?=(?:..)*.\P{ASCII})(?:[‘’“”•–—™].){2,}$|^[‘’“”•][À-ÿ][‘“•–—]/u,
];

function isWesternWord(word: string): boolean {
  if (!NON_ASCII.test(word)) return true;
  if (!LETTERS.test(word) || CAPITAL_INSIDE.test(word)) return false;
  const lower = word.toLowerCase();
  if (!/[a-z]/.test(lower)) return ALL_ACCENTS.test(lower);
  const accented = [...lower.replace(/[a-z]/g, '')];
  const fitsOneLanguage = ALPHABETS.some((letters) => accented.every((one) => letters.includes(one)));
  return fitsOneLanguage && !MISREAD_LETTERS.some((spelling) => spelling.test(lower));
}

function isWesternRun(run: string): boolean {
  if (MISREAD_PUNCTUATION.some((pattern) => pattern.test(run))) return false;
  return run.split(SEPARATOR).every((part) => {
    const opened = part.replace(OPENING, '');
    const bare = opened.replace(CLOSING, '');
    const isSign = SIGNS.some((sign) => sign.test(opened) || sign.test(bare));
    return isSign || bare.split(APOSTROPHE).every(isWesternWord);
  });
}

/** No Western word is this long, and it bounds the work on one. */
const MAX_RUN = 200;
/** An audit file names the same people over and over. */
const verdicts = new LRUCache<string, boolean>({ max: 500, memoMethod: isWesternRun });

/** Where the first word starts that is unlike Western European writing; -1 if there is none. */
export function findForeignWord(text: string): number {
  for (const { 0: run, index } of text.matchAll(RUN)) {
    if (!verdicts.memo(run.slice(0, MAX_RUN))) return index;
  }
  return -1;
}
