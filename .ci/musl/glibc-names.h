// Debian's C++ headers are configured for glibc. This comes before each source, so that they compile over musl's.
#pragma once

#define __GLIBC_PREREQ(major, minor) 1
#include <bits/c++config.h>
#include <locale.h>

// musl lacks the functions that these stand for.
#undef _GLIBCXX_USE_PTHREAD_COND_CLOCKWAIT
#undef _GLIBCXX_USE_PTHREAD_MUTEX_CLOCKLOCK
#undef _GLIBCXX_USE_PTHREAD_RWLOCK_CLOCKLOCK

typedef locale_t __locale_t;
