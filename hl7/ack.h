// Writes the acknowledgement that a message asks for, and reads one.

#ifndef ALPHAPOINT_HL7_ACK_H_
#define ALPHAPOINT_HL7_ACK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hl7/message.h"

namespace alphapoint::hl7 {

struct AckOptions {
  int64_t now = 0;
  std::string control_id;
  // Why the message is refused, in letters, digits and spaces. Empty accepts.
  std::string_view refusal;
  bool always = false;  // Answers even a message that asks for no answer.
};

// The answer to `message`, in its own delimiters and with no frame. It is empty
// where MSH-15 and MSH-16 ask for none, or the message is itself an answer.
std::string Acknowledge(const Message& message, const AckOptions& options);

// Whether `answer` accepts or refuses the message with this MSH-10. Nothing if
// it is about another message, or is no acknowledgement.
std::optional<bool> Accepts(const Message& answer, std::string_view control_id);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_ACK_H_
