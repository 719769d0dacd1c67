// Feeds any bytes to all that reads HL7, and aborts if a promise is broken.

#ifndef ALPHAPOINT_TESTS_HL7_FUZZ_H_
#define ALPHAPOINT_TESTS_HL7_FUZZ_H_

#include <string_view>

namespace alphapoint::hl7 {

void Fuzz(std::string_view bytes);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_TESTS_HL7_FUZZ_H_
