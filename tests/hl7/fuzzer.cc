// libFuzzer's entry point. `tools/fuzz hl7` builds and runs it.

#include <cstddef>
#include <cstdint>

#include "tests/hl7/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  alphapoint::hl7::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
