declare module 'node-gyp-build' {
  const load: ((packageRoot: string) => unknown) & { path(packageRoot: string): string };
  export = load;
}
