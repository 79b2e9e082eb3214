// Node can `require` an ES module, but TypeScript's `node16` setting refuses to. So each package has a
// CommonJS entry that hands on its one ES module, and declarations that do the same for the types.
import { writeFileSync } from 'node:fs';

const FROM_MODULE = "from './index.js' with { 'resolution-mode': 'import' };";

/** CommonJS declarations can pass on an ES module's types only, so its values are named here. */
export function writeCommonJsEntry(folder, { functions = [], classes = [] }) {
  const declarations = [
    `import type * as esm ${FROM_MODULE}`,
    `export type * ${FROM_MODULE}`,
    ...[...functions, ...classes].map((name) => `export declare const ${name}: typeof esm.${name};`),
    ...classes.map((name) => `export type ${name} = esm.${name};`),
  ];
  writeFileSync(`${folder}/index.d.cts`, `${declarations.join('\n')}\n`);
  writeFileSync(`${folder}/index.cjs`, "module.exports = require('./index.js');\n");
}
