/**
 * Losses evaluated on many machines, through BullMQ and Redis.
 * @module madam-opt/bullmq
 */
export type { RedisOptions } from './evaluators/queue/address.js';
export { QueueLoss } from './evaluators/queue/client.js';
export type { QueueLossOptions } from './evaluators/queue/client.js';
export type { QueueOptions } from './evaluators/queue/options.js';
export { serveLoss } from './evaluators/queue/serve.js';
export type { LossWorker } from './evaluators/queue/serve.js';
