// The tests that are not run under Wine. A name is a test's own, or that of a group of tests.

/** @type {{ reason: string, names: string[] }[]} */
export const cannotRun = [
  {
    reason: 'Wine 8 lets two servers hold one pipe name, and that is the lock on a journal',
    names: ['two live runs cannot share a journal'],
  },
];
