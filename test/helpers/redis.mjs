import { startRedis } from '../../examples/cluster/redis.mjs';
import { lacks, which } from './needs.mjs';

export { freePort } from '../../examples/cluster/redis.mjs';
export { startRedis };

export const lacksRedis = () => lacks('redis-server', which('redis-server'));
