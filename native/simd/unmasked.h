// Partial loads and stores for the instruction sets that have no masks.
#pragma once

#define MADAM_UNMASKED_OPS(T)                                                 \
  static MADAM_INLINE Raw loadFirst(const T* from, size_t count) {            \
    T lanes[width];                                                           \
    for (size_t i = 0; i < width; i++) lanes[i] = i < count ? from[i] : T(0); \
    return load(lanes);                                                       \
  }                                                                           \
  static MADAM_INLINE void storeFirst(T* to, Raw a, size_t count) {           \
    T lanes[width];                                                           \
    store(lanes, a);                                                          \
    for (size_t i = 0; i < width; i++) {                                      \
      if (i < count) to[i] = lanes[i];                                        \
    }                                                                         \
  }
