import { cluster } from './cluster.mjs';
import { memory } from './memory.mjs';
import { throughput } from './throughput.mjs';

export default async () => [await throughput(), memory(), await cluster()];
