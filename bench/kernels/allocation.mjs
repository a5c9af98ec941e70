// Prints the bytes that one update allocates. usage: allocation.mjs [OPTIONS AS JSON]
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { Madam } from 'madam-opt';
import { noise } from './cases.mjs';

const options = process.argv[2] ? JSON.parse(process.argv[2]) : undefined;
const [madam, gradient, calls] = [new Madam(noise(Float64Array, 10)), noise(Float64Array, 10), 2e6];
const run = () => {
  for (let i = 0; i < calls; i++) madam.update(gradient, options);
};
run();
const profiler = new GCProfiler();
profiler.start();
const before = getHeapStatistics().used_heap_size;
run();
const grown = getHeapStatistics().used_heap_size - before;
const freed = profiler
  .stop()
  .statistics.map(
    ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
  );
console.log(freed.reduce((sum, bytes) => sum + bytes, grown) / calls);
