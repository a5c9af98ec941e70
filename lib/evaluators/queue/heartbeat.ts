import type { Redis } from 'ioredis';
import { timing } from './timing.js';

/**
 * Replaces a connection that has gone silent without closing, as when a firewall forgets it. ioredis's `socketTimeout`
 * would hold against Redis the time for which this thread was busy, so silence is counted in beats instead.
 */
export function keepAlive(client: Redis): void {
  let timer: NodeJS.Timeout | undefined;
  // A long upload is silent too. Each try gets twice the time of the last, until a ping shows that it is through.
  let patience = 1;
  const ping = (): void =>
    void client.ping().then(
      () => (patience = 1),
      () => undefined,
    );

  client.on('close', () => clearInterval(timer));
  client.on('connect', () => {
    const { stream } = client;
    let heard = stream.bytesRead;
    let quietBeats = 0;
    clearInterval(timer);
    timer = setInterval(() => {
      quietBeats = stream.bytesRead === heard ? quietBeats + 1 : 0;
      heard = stream.bytesRead;
      const ready = client.status === 'ready';
      if (ready && quietBeats === 1) ping();
      if (quietBeats * timing.beat < timing.silence * (ready ? patience : 1)) return;
      if (ready) patience *= 2;
      stream.destroy();
    }, timing.beat).unref();
  });
  client.on('ready', () => patience > 1 && ping());
}
