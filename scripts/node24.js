// Supplies Node 24 from npm. Run as a script, it prints the program's path.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function node24() {
  const prefix = fileURLToPath(new URL('../node_modules/.cache/node24', import.meta.url));
  // What the package `node` installs for this platform, without the need for its install script.
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-' : ''}${process.platform}-${process.arch}`;
  const program = `${prefix}/node_modules/${name}/bin/node`;
  if (!existsSync(program)) {
    execFileSync(
      'npm',
      ['install', '--prefix', prefix, '--ignore-scripts', '--loglevel=error', `${name}@24`],
      { stdio: ['ignore', 2, 2] },
    );
  }
  return program;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(node24());
