// Node can `require` an ES module, but TypeScript's `node16` setting refuses to. So each package has a
// CommonJS entry that hands on its one ES module, and declarations that do the same for the types.
import { writeFileSync } from 'node:fs';

/** CommonJS declarations can pass on an ES module's types only, so its values are named here. */
export function writeCommonJsEntry(folder, { entry = 'index', functions = [], classes = [] }) {
  const fromModule = `from './${entry}.js' with { 'resolution-mode': 'import' };`;
  const declarations = [
    `import type * as esm ${fromModule}`,
    `export type * ${fromModule}`,
    ...[...functions, ...classes].map((name) => `export declare const ${name}: typeof esm.${name};`),
    ...classes.map((name) => `export type ${name} = esm.${name};`),
  ];
  writeFileSync(`${folder}/${entry}.d.cts`, `${declarations.join('\n')}\n`);
  writeFileSync(`${folder}/${entry}.cjs`, `module.exports = require('./${entry}.js');\n`);
}
