// For the tests that are plain programs, in C or C++, which link nothing of the
// worklist but its shared library.

#ifndef ALPHAPOINT_TESTS_PACS_CHECK_H_
#define ALPHAPOINT_TESTS_PACS_CHECK_H_

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                      \
  do {                                                                        \
    if (!(condition)) {                                                       \
      fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition); \
      exit(1);                                                                \
    }                                                                         \
  } while (0)

#define CHECK_TEXT(a, b) CHECK(strcmp(a, b) == 0)

#endif  // ALPHAPOINT_TESTS_PACS_CHECK_H_
