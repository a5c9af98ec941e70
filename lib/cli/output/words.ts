export * from '../../report/words.js';
