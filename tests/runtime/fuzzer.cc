// The libFuzzer entry point. lockstep_test.cc runs the same on seeded bytes.

#include <cstdio>
#include <cstdlib>

#include "tests/runtime/lockstep.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  alphapoint::Coverage coverage;
  const std::string failure = alphapoint::RunLockstep({data, size}, coverage);
  if (failure.empty()) return 0;
  std::fprintf(stderr, "%s\n", failure.c_str());
  std::abort();
}
