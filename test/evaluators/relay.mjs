import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A way to a local Redis that the calling test can break. `listen` makes the server, for one that speaks TLS. */
export async function relayTo({ port }, listen = createServer) {
  const links = new Set();
  let open = true;
  const server = listen((near) => {
    if (!open) return void near.destroy();
    const far = connect(port, '127.0.0.1');
    const link = [near, far];
    links.add(link);
    for (const socket of link) socket.on('error', () => {}).on('close', () => link.silent || drop(link));
    near.pipe(far).pipe(near);
  });
  const drop = (link) => {
    links.delete(link);
    for (const socket of link) socket.destroy();
  };
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    links.forEach(drop);
  });
  return {
    port: server.address().port,
    url: `redis://127.0.0.1:${server.address().port}`,
    /** The connections that there are now carry nothing more, and neither end is told. New ones work. */
    silence() {
      for (const link of links) {
        link.silent = true;
        for (const socket of link) socket.unpipe().resume();
      }
    },
    cut() {
      open = false;
      links.forEach(drop);
    },
    mend: () => (open = true),
  };
}
