// Preloaded into a server under test, this moves its clock and fills its disk,
// with no need of privileges. tests/web/machine.py works it through a file that
// both have mapped.

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

struct Controls {
  int64_t seconds_ahead;
  int64_t disk_is_full;
  int64_t refused_writes;
};

static struct Controls no_controls;
static volatile struct Controls* controls = &no_controls;
static const char* folder;  // The disk is full for the files in here.

__attribute__((constructor)) static void MapControls(void) {
  const char* path = getenv("MACHINE_CONTROLS");
  folder = getenv("MACHINE_FOLDER");
  if (path == NULL || folder == NULL) abort();
  void* mapped = mmap(NULL, sizeof no_controls, PROT_READ | PROT_WRITE,
                      MAP_SHARED, open(path, O_RDWR | O_CLOEXEC), 0);
  if (mapped == MAP_FAILED) abort();
  controls = (struct Controls*)mapped;
}

int clock_gettime(clockid_t clock_id, struct timespec* tp) {
  const int result = (int)syscall(SYS_clock_gettime, clock_id, tp);
  if (clock_id == CLOCK_REALTIME || clock_id == CLOCK_REALTIME_COARSE) {
    tp->tv_sec += controls->seconds_ahead;
  }
  return result;
}

int gettimeofday(struct timeval* restrict tv, void* restrict tz) {
  const int result = (int)syscall(SYS_gettimeofday, tv, tz);
  tv->tv_sec += controls->seconds_ahead;
  return result;
}

time_t time(time_t* timer) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (timer != NULL) *timer = now.tv_sec;
  return now.tv_sec;
}

// The kernel knows only the true time. A deadline before 2001 is on the
// monotonic clock, which is not moved.
int pthread_cond_timedwait(pthread_cond_t* restrict cond,
                           pthread_mutex_t* restrict mutex,
                           const struct timespec* restrict abstime) {
  struct timespec deadline = *abstime;
  if (deadline.tv_sec < 1000000000) {
    return pthread_cond_clockwait(cond, mutex, CLOCK_MONOTONIC, &deadline);
  }
  deadline.tv_sec -= controls->seconds_ahead;
  // The clock may have been set back since the caller read it.
  struct timespec now;
  syscall(SYS_clock_gettime, CLOCK_REALTIME, &now);
  if (deadline.tv_sec > now.tv_sec + 60) deadline.tv_sec = now.tv_sec + 1;
  return pthread_cond_clockwait(cond, mutex, CLOCK_REALTIME, &deadline);
}

static int HasNoRoom(int fd) {
  if (!controls->disk_is_full) return 0;
  char link[32];
  char path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  if (readlink(link, path, sizeof path - 1) < 0 ||
      strncmp(path, folder, strlen(folder)) != 0) {
    return 0;
  }
  ++controls->refused_writes;
  errno = ENOSPC;
  return 1;
}

ssize_t write(int fd, const void* buf, size_t n) {
  return HasNoRoom(fd) ? -1 : syscall(SYS_write, fd, buf, n);
}

ssize_t pwrite(int fd, const void* buf, size_t n, off_t offset) {
  return HasNoRoom(fd) ? -1 : syscall(SYS_pwrite64, fd, buf, n, offset);
}

ssize_t pwrite64(int fd, const void* buf, size_t n, off64_t offset) {
  return pwrite(fd, buf, n, offset);
}
