export { Study } from './study.js';
export type { AskedTrial, BestTrial, StudyOptions, Trial } from './types.js';
