// Preloaded into the command, so that it reports its own peak memory, in kilobytes, on any system.
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => require('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
}
