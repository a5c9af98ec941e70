// The tests that are not run under Wine. A name starts with the test's groups, and a group's stands for all its tests.

/** @type {{ reason: string, names: string[] }[]} */
export const cannotRun = [
  {
    reason: 'Wine 8 lets two servers hold one pipe name, and that is the lock on a journal',
    names: ['two live runs cannot share a journal'],
  },
  {
    reason:
      "Huge angles and exponents go to the C library, and MinGW's, which the release does not use, is inexact there",
    names: ['avx512', 'avx2', 'sse2', 'scalar'].flatMap((level) =>
      ['sin', 'cos', 'tan', 'powers'].map((name) => `with ${level} ${name}`),
    ),
  },
  {
    reason: 'It makes a junction, which Wine 8 cannot',
    names: ['an app bundled by esbuild', "the README's", 'the programs in', 'the commands in', 'the recipes'],
  },
  {
    reason: 'It connects to a loopback port, which fails in Node under Wine 8',
    names: ['the example server', 'it explains what is wrong with', 'it refuses other paths,'],
  },
  {
    reason: 'It starts hundreds of programs, which Wine cannot do within its time limit',
    names: ['the example finds the cheapest shaft,'],
  },
  {
    reason: 'It starts a Redis, which has no build for Windows',
    names: [
      'with a Redis',
      'outages',
      'TLS',
      'logging in',
      'over Redis',
      'over TLS',
      'the cluster example finds the curve',
    ],
  },
  {
    reason: "It starts Chromium, and Debian's is for Linux",
    names: ['in a browser'],
  },
  {
    reason: 'It sends SIGINT, which on Windows kills a process outright',
    names: ['Ctrl-C'],
  },
  {
    reason: 'It needs what Windows lacks: sh, /proc, taskset, ulimit or file modes',
    names: ["a program's children", 'the default threads and concurrency follow CPU affinity', 'on POSIX'],
  },
  {
    reason: 'It makes a huge sparse file, which Windows would write whole',
    names: ['refusals a file that is too large, before it is read'],
  },
];
