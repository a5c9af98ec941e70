/** In the order of native/binding/dense.cpp. native/dense/factorizations.h says what each takes and gives. */
export const DENSE_OPERATIONS = ['triangularFactor', 'triangularInverse', 'singularVectors', 'innerProducts'] as const;

/** The addon's copy of a matrix, for one operation. */
export interface NativeMatrix {
  append(column: Float64Array): void;
  /** Works on another thread. `onEnd` is called however that ends. */
  start(operation: number, onEnd: () => void): void;
  /** Copies out one column of the result. */
  read(index: number, out: Float64Array): void;
  /** Stops the work, if it is running, and frees the memory. */
  cancel(): void;
}

/** What native/binding/dense.cpp exports. */
export interface DenseAddon {
  createMatrix(rows: number, cols: number): NativeMatrix;
}
