// What Debian's libstdc++.a and its unwinder take from glibc and musl lacks. With this they run on musl.
// The check of symbols makes sure that the addon itself takes nothing from here.
#define _GNU_SOURCE
#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

char __libc_single_threaded = 0;

size_t __strftime_l(char* text, size_t size, const char* format, const struct tm* time, locale_t locale) {
  return strftime_l(text, size, format, time, locale);
}

// libgcc_s refers to its own retired versions of these, which musl's loader cannot see.
int __cpu_model[4];
void __cpu_indicator_init(void) {}

// Only std::random_device calls it.
unsigned arc4random(void) { abort(); }

// A thread's destructors, the latest first.
struct Destructor {
  void (*run)(void*);
  void* object;
  struct Destructor* next;
};

static pthread_key_t destructors;

static void runDestructors(void* latest) {
  struct Destructor first = *(struct Destructor*)latest;
  free(latest);
  first.run(first.object);
  if (first.next) runDestructors(first.next);
}

__attribute__((constructor)) static void start(void) { pthread_key_create(&destructors, runDestructors); }

int __cxa_thread_atexit_impl(void (*run)(void*), void* object, void* library) {
  struct Destructor* latest = malloc(sizeof *latest);
  *latest = (struct Destructor){run, object, pthread_getspecific(destructors)};
  return pthread_setspecific(destructors, latest);
}

// The start of glibc's struct dl_find_object.
struct Found {
  unsigned long long flags;
  void *start, *end, *linkMap, *unwindTable;
};

struct Search {
  ElfW(Addr) address;
  struct Found* found;
};

static int searchObject(struct dl_phdr_info* object, size_t size, void* context) {
  const struct Search* search = context;
  int holdsAddress = 0;
  search->found->unwindTable = NULL;
  for (const ElfW(Phdr)* part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum; part++) {
    const ElfW(Addr) start = object->dlpi_addr + part->p_vaddr;
    if (part->p_type == PT_LOAD && search->address - start < part->p_memsz) holdsAddress = 1;
    if (part->p_type == PT_GNU_EH_FRAME) search->found->unwindTable = (void*)start;
  }
  return holdsAddress;
}

int _dl_find_object(void* address, struct Found* found) {
  struct Search search = {(ElfW(Addr))address, found};
  return dl_iterate_phdr(searchObject, &search) ? 0 : -1;
}
