// The numbers in a message's fields.

#ifndef ALPHAPOINT_HL7_NUMBERS_H_
#define ALPHAPOINT_HL7_NUMBERS_H_

#include <cstdint>
#include <optional>
#include <string_view>

namespace alphapoint::hl7 {

// The number in a control id such as "MSG00018". A random id has none.
uint64_t SequenceOf(std::string_view id);

struct Number {
  double value = 0;
  bool percent = false;
};

// Reads "0.82", "0,82" and "82 %".
std::optional<Number> ParseNumber(std::string_view text);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_NUMBERS_H_
