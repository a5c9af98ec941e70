import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The path of a file that ships in the package. */
export const packaged = (path: string): string => join(__dirname, '..', '..', path);

export const manifest = (): { version: string } =>
  JSON.parse(readFileSync(packaged('package.json'), 'utf8')) as { version: string };
