// Preloaded into the command, so that it reports its own peak memory, in bytes.
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => require('node:fs').writeSync(3, String(require('../peak.cjs').peakBytes())));
}
