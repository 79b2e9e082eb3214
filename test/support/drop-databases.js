import { afterAll } from 'vitest';
import { fileDatabases } from './tracks.js';

afterAll(async () => {
  for (const drop of fileDatabases.splice(0)) await drop();
});
