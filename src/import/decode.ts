// Turns a file's bytes into text, whatever it was compressed or encoded with.
import { isAscii, isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { OperatorError } from '../errors.ts';
import { markedEncoding } from '../formats/encoding.ts';
import { peek } from './peek.ts';

/** Two noncharacters that stand for undecodable bytes, so that the row which holds them can be refused. */
export const DAMAGED = '\ufdd0\ufdef';

/** The first bytes of a file, in hex. */
const GZIP = '1f8b';
const ZIP = '504b0304';
const OLD_WORKBOOK = 'd0cf11e0';
const SIGNATURE_BYTES = 4;

const LINE_FEED = 0x0a;
const FIRST_NON_ASCII = 0x80;
const DECODED_NON_ASCII = /[^\p{ASCII}\ufffd]/u;
const READ_AS_WINDOWS_1252 =
  'The file is not UTF-8, so it is read as Windows-1252. If it is another encoding, pass --encoding.';

export async function* decodeFile(
  bytes: AsyncIterable<Buffer>,
  chosenEncoding: string | undefined,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  const { start, all } = await peek(bytes, SIGNATURE_BYTES);
  const firstBytes = Buffer.concat(start);
  const signature = firstBytes.toString('hex', 0, SIGNATURE_BYTES);
  if (signature.startsWith(GZIP)) {
    // A failure reaches us through the last stream, which `pipeline` destroys with it.
    const unzipped = pipeline(Readable.from(all), createGunzip(), () => {});
    return yield* decodeFile(unzipped, chosenEncoding, notify);
  }
  if (signature === ZIP || signature === OLD_WORKBOOK) {
    throw new OperatorError('This is a workbook or a zip archive. Save it as CSV, or unpack it, first.');
  }
  const encoding = markedEncoding(firstBytes) ?? chosenEncoding;
  if (!encoding || /^utf-?8$/i.test(encoding)) return yield* decodeUnmarked(all, Boolean(encoding), notify);
  if (!iconv.encodingExists(encoding)) {
    throw new OperatorError(`--encoding "${encoding}" is unknown; try windows-1250.`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of all) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}

/** Latin-1 has one character for each byte, so the lines keep their bytes. */
function splitLines(bytes: Buffer): Buffer[] {
  const lines = bytes.toString('latin1').split(/(?<=\n)/);
  return lines.map((line) => Buffer.from(line, 'latin1'));
}

/** Between lines, or failing that after an ASCII byte, so as never to split a character. */
function lastSafeCut(bytes: Buffer): number {
  const lineEnd = bytes.lastIndexOf(LINE_FEED);
  if (lineEnd >= 0) return lineEnd + 1;
  return bytes.findLastIndex((byte) => byte < FIRST_NON_ASCII) + 1;
}

/** UTF-8; or Windows-1252, for lines that are not UTF-8 in a file that has shown no sign of being so. */
async function* decodeUnmarked(
  bytes: AsyncIterable<Buffer>,
  knownUtf8: boolean,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  let sawUtf8 = knownUtf8;
  let notified = false;

  function decodeLine(line: Buffer): string {
    const text = line.toString();
    if (isUtf8(line)) return text;
    // Some other character decoded well, which Windows-1252 text hardly ever does by chance.
    if (sawUtf8 || DECODED_NON_ASCII.test(text)) return text.replaceAll('\ufffd', DAMAGED);
    if (!notified) notify(READ_AS_WINDOWS_1252);
    notified = true;
    return iconv.decode(line, 'windows-1252');
  }

  function decode(piece: Buffer): string {
    const lines = isUtf8(piece) ? [piece] : splitLines(piece);
    sawUtf8 ||= lines.some((line) => !isAscii(line) && isUtf8(line));
    return lines.map(decodeLine).join('');
  }

  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const joined = Buffer.concat([held, chunk]);
    const cut = lastSafeCut(joined);
    held = joined.subarray(cut);
    yield decode(joined.subarray(0, cut));
  }
  yield decode(held);
}
