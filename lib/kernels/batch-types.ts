import type { NativeColumns } from './curve-types.js';

/** Work that is done once. */
export interface AddonTask {
  /** On another thread if there is an `onEnd`, which is called however that ends. */
  run(onEnd?: () => void): void;
  cancel(): void;
  take(out: Float64Array): void;
}

type TaskOn<More extends unknown[]> = (
  jobs: Float64Array,
  pointSize: number,
  program: Float64Array,
  ...more: More
) => AddonTask;

/** The rows of many groups. native/batch/tasks.h says what each task gives. */
export interface AddonBatch {
  /** `settings` are those of native/nls/, and then the most evaluations. */
  descend: TaskOn<
    [partial: Float64Array, linear: Float64Array, settings: Float64Array, lower: Float64Array, upper: Float64Array]
  >;
  screen: TaskOn<[candidates: Float64Array, kept: number]>;
  factors: TaskOn<[]>;
  medians: TaskOn<[skipped: number]>;
  close(): void;
}

/** What native/binding/batch.cpp exports. The arguments are those of native/batch/groups.h. */
export interface BatchAddon {
  Batch: new (own: NativeColumns, shared: NativeColumns, places: Float64Array, edges: Float64Array) => AddonBatch;
}
