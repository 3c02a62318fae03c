// Linked into every test program: aborts the run if a thread allocates, frees, locks, sleeps or
// does I/O inside a RealtimeScope. The C library's functions are replaced by ones that check and
// then forward. Sanitizers replace the same functions, so they run without the guard.
#include "support/realtime_guard.hpp"

#include <dlfcn.h>
#include <sys/syscall.h>

#include <cstddef>
#include <cstring>
#include <ctime>

#include "engine/realtime.hpp"

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define RACKSYNTH_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define RACKSYNTH_SANITIZED
#endif

#ifdef RACKSYNTH_SANITIZED

bool racksynth::test::guard_installed() { return false; }

#else

#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

bool racksynth::test::guard_installed() { return true; }

namespace {

void forbid_in_realtime(const char* function) {
  if (!racksynth::RealtimeScope::active()) return;
  for (const char* text : {"real-time guard: the audio thread called ", function, "\n"}) {
    syscall(SYS_write, STDERR_FILENO, text, std::strlen(text));
  }
  std::abort();
}

/// Calls the function of this name that `Replacement` hides.
template <auto Replacement, class... Arguments>
auto checked_call(const char* name, Arguments... arguments) {
  forbid_in_realtime(name);
  static std::atomic<void*> original = nullptr;
  if (original == nullptr) original = dlsym(RTLD_NEXT, name);
  return reinterpret_cast<decltype(Replacement)>(original.load())(arguments...);
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
extern "C" {

// dlsym itself allocates, so the allocator is reached by its internal names.
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* memory, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* memory);

void* malloc(size_t size) noexcept {
  forbid_in_realtime("malloc");
  return __libc_malloc(size);
}
void* calloc(size_t count, size_t size) noexcept {
  forbid_in_realtime("calloc");
  return __libc_calloc(count, size);
}
void* realloc(void* memory, size_t size) noexcept {
  forbid_in_realtime("realloc");
  return __libc_realloc(memory, size);
}
void* aligned_alloc(size_t alignment, size_t size) noexcept {
  forbid_in_realtime("aligned_alloc");
  return __libc_memalign(alignment, size);
}
int posix_memalign(void** memory, size_t alignment, size_t size) noexcept {
  *memory = aligned_alloc(alignment, size);
  return *memory != nullptr ? 0 : ENOMEM;
}
void free(void* memory) noexcept {
  if (memory != nullptr) forbid_in_realtime("free");
  __libc_free(memory);
}

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  return checked_call<pthread_mutex_lock>("pthread_mutex_lock", mutex);
}
int pthread_rwlock_rdlock(pthread_rwlock_t* lock) noexcept {
  return checked_call<pthread_rwlock_rdlock>("pthread_rwlock_rdlock", lock);
}
int pthread_rwlock_wrlock(pthread_rwlock_t* lock) noexcept {
  return checked_call<pthread_rwlock_wrlock>("pthread_rwlock_wrlock", lock);
}
int sem_wait(sem_t* semaphore) { return checked_call<sem_wait>("sem_wait", semaphore); }
int nanosleep(const timespec* time, timespec* left) {
  return checked_call<nanosleep>("nanosleep", time, left);
}
int usleep(useconds_t time) { return checked_call<usleep>("usleep", time); }
ssize_t write(int file, const void* bytes, size_t size) {
  return checked_call<write>("write", file, bytes, size);
}
size_t fwrite(const void* items, size_t size, size_t count, FILE* file) {
  return checked_call<fwrite>("fwrite", items, size, count, file);
}

}  // extern "C"
   // NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

#endif
