import type * as Cephes from 'cephes';

let loaded: typeof Cephes | undefined;

/** Loaded on first use: compiling its WebAssembly takes longer than loading all the rest of the package. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const cephes = (): typeof Cephes => (loaded ??= require('cephes') as typeof Cephes);
