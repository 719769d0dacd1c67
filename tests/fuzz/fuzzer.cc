// libFuzzer's entry point. The build names the target.

#include <cstddef>
#include <cstdint>

#include "tests/fuzz/targets.h"

#ifndef FUZZ_TARGET
#define FUZZ_TARGET FuzzCsv
#endif

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  alphapoint::FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
}
