import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { DAMAGED, decodeFile, surveyFile } from '../../src/import/decode.ts';

const HEADER = 'action,author,date,mechanism,object,object_id\n';
const rowBy = (author) => `UPDATE,${author},2025-03-04T05:06:07Z,WEB,Document,7\n`;
const fileOf = (encoding, ...authors) => iconv.encode(HEADER + authors.map(rowBy).join(''), encoding);

async function* chunksOf(bytes, size = 65_536) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

/** Surveys and then decodes, as an import does. */
async function read(bytes, encoding, size) {
  const characters = await surveyFile(chunksOf(bytes, size), encoding);
  let text = '';
  for await (const chunk of decodeFile(chunksOf(bytes, size), encoding, () => {})) text += chunk;
  expect(characters).toBe(text.length);
  return text;
}

const FOREIGN = {
  'windows-1251': ['Иван Петров', 'Ян', 'ООО Ромашка', 'Олексій'],
  'koi8-r': ['Иван Петров'],
  cp866: ['Иван Петров'],
  gbk: ['张伟', '王芳', '李', '刘洋'],
  shift_jis: ['山田太郎', '田中', '佐藤', 'タナカ', '鈴木', '高橋', '中村'],
  big5: ['陳大文', '王', '林志明'],
  'euc-kr': ['김민준', '이서연'],
  'windows-1253': ['Νίκος'],
  'windows-1255': ['דוד כהן'],
  'windows-1256': ['محمد'],
  'windows-874': ['สมชาย'],
  'windows-1250': [
    'Łukasz Wałęsa',
    'Dvořák',
    'Michał',
    'Kamiński',
    'Wiśniewski',
    'Čapek',
    'Němec',
    'Petrović',
    'Erdős',
    'Ştefan',
  ],
  'windows-1254': ['Ayşe', 'Yılmaz', 'Erdoğan', 'Şahin', 'Çağlar', 'Aydın', 'İbrahim'],
  'windows-1257': ['Jānis Bērziņš'],
  macintosh: ['José', 'Müller', 'François', 'Björn', 'García', 'Muñoz', 'López'],
  cp850: ['José', 'Müller', 'Björn', 'Muñoz', 'Straße'],
};

test.each(Object.entries(FOREIGN))(
  'one name in %s stops, with its line and its reading',
  async (encoding, names) => {
    for (const name of names) {
      const bytes = fileOf(encoding, 'ana', name);
      const message = await read(bytes).catch((error) => error.message);
      expect.soft(message, name).toMatch(/line 3 is not UTF-8.*--encoding/);
      expect.soft(message, name).toContain(`${encoding} gives "`);
      expect(await read(bytes, encoding)).toContain(name);
    }
  },
);

test('a name deep in a large gzipped file is found, and shown both ways', async () => {
  const bytes = gzipSync(fileOf('windows-1251', ...Array(20_000).fill('ana'), 'Иван Петров'));
  await expect(read(bytes)).rejects.toThrow(/line 20002 .*"Èâàí Ïåòðîâ".*windows-1251 gives "Иван Петров"/);
});

test('lines that are UTF-8 by chance do not hide the rest', async () => {
  await expect(read(fileOf('gbk', '郑伟', '王芳', '刘洋'))).rejects.toThrow('gbk gives "王芳"');
});

test.each([
  'François Lefèvre a été créée à Noël, où sa sœur l’a vue. Ça, c’est sûr : «\u00a0Être\u00a0»',
  'Jürgen Müller, Größe, ÄNDERUNG, Straße, „Gruß“, geht’s',
  '¿Qué? ¡Sí! Muñoz Ibáñez, pingüino, 1ª, nº 5, N.º, Mª',
  'ação informações AÇÃO João é à maçã',
  'Søren Kjærgaard, Åsa Öberg, Määttä, Hämäläinen, Tõnu, Høiby, Støen, på ø',
  'Þórður Guðmundsson, Sigurður, Sæþór, Eyþór, Dagný, Valtýr, Ýr, Þuríður, það, þú',
  'È così, città, più, perché, dell’anno, Niccolò, col·lecció, coëfficiënt',
  '€ 5, 5€, £20, ¥300, 20 °C, ½, ¼lb, © 2025, Acme®, Tool™, m², m³, 5 µs, ±3, 3×4, § 7, n°5',
  '“quoted” ‘single’ O’Brien, it’s – so—yes… • item, “café”',
  'Novák Šimon Žižek Novotný',
])('Windows-1252 needs no flag: %s', async (text) => {
  for (const part of [text, ...text.split(' ')]) {
    expect.soft(await read(fileOf('windows-1252', part)).catch(String)).toBe(HEADER + rowBy(part));
  }
  expect(await read(iconv.encode(text, 'windows-1252'), undefined, 3)).toBe(text);
});

test.each([
  ['a stray byte', [fileOf('utf8', 'José', 'Иван'), Buffer.from(rowBy('a\xffb'), 'latin1')]],
  ['a row in another encoding', [fileOf('utf8', 'José'), iconv.encode(rowBy('Иван'), 'windows-1251')]],
  ['a cut character', [Buffer.from(`${HEADER}READ,Иван`).subarray(0, -1)]],
])('UTF-8 with %s has one damaged row', async (_name, parts) => {
  const lines = (await read(Buffer.concat(parts))).split('\n');
  expect(lines.filter((line) => line.includes(DAMAGED))).toHaveLength(1);
});

test.each([
  ['shift_jis', '山田', '\x81'],
  ['windows-1251', 'Иван', '\x98'],
])('a row that %s cannot read is damaged, and no other', async (encoding, name, stray) => {
  const bytes = Buffer.concat([fileOf(encoding, name), Buffer.from(rowBy(stray), 'latin1')]);
  expect(await read(bytes, encoding)).toBe(HEADER + rowBy(name) + rowBy(DAMAGED));
});

test('a replacement character that UTF-16 holds is no damage', async () => {
  expect(await read(fileOf('utf-16le', '\ufffd'))).toBe(HEADER + rowBy('\ufffd'));
});

test('a named encoding is trusted', async () => {
  const bytes = fileOf('windows-1251', 'Иван');
  expect(await read(bytes, 'windows-1252')).toContain('Èâàí');
  expect(await read(bytes, 'utf-8')).toContain(DAMAGED);
});

test('a doubt names its line, however lines end and chunks fall', async () => {
  const bytes = iconv.encode('a\r\nb\rc\nИван', 'windows-1251');
  await expect(read(bytes, undefined, 1)).rejects.toThrow('line 4 is not UTF-8');
});

test('a cut gzip file is left for the import to report', async () => {
  const bytes = gzipSync(fileOf('utf8', ...Array(5000).fill('ana'))).subarray(0, -20);
  expect(await surveyFile(chunksOf(bytes), undefined)).toBeGreaterThan(1000);
  await expect(read(bytes)).rejects.toThrow('unexpected end of file');
});
