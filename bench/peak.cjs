const { readFileSync } = require('node:fs');

/** This process's peak resident memory. On Linux, `maxRSS` starts from that of the parent, which would hide it. */
exports.peakBytes = () =>
  1024 *
  (process.platform === 'linux'
    ? Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1])
    : process.resourceUsage().maxRSS);
