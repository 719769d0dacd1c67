#include "hl7/ack.h"

#include <initializer_list>

#include "hl7/timestamp.h"

namespace alphapoint::hl7 {
namespace {

// The longest field that an answer repeats. HL7 allows MSH-10 199 characters.
constexpr size_t kMaxRepeated = 1024;

// Whether MSH-15 or MSH-16 asks for an answer. Its codes are "always", "never",
// "on an error" and "on success".
bool Asks(std::string_view condition, bool accepted) {
  return condition != "NE" && condition != (accepted ? "ER" : "SU");
}

// A field that held a line break or a frame's byte must not break the answer.
void AppendSegment(std::initializer_list<std::string_view> fields,
                   char separator, std::string& out) {
  for (const std::string_view field : fields) {
    for (const char c : field.substr(0, kMaxRepeated)) {
      out += static_cast<uint8_t>(c) < ' ' ? ' ' : c;
    }
    out += separator;
  }
  while (out.back() == separator) out.pop_back();
  out += '\r';
}

}  // namespace

std::string Acknowledge(const Message& message, const AckOptions& options) {
  const auto header = [&](int number) { return message.Field(0, number); };
  if (message.Part(header(9), 1) == "ACK") return "";

  const bool accepted = options.refusal.empty();
  const std::string_view on_receipt = message.Part(header(15), 1);
  const std::string_view on_use = message.Part(header(16), 1);
  const bool enhanced = !on_receipt.empty() || !on_use.empty();
  const bool commit = enhanced && Asks(on_receipt, accepted);
  if (enhanced && !commit && !options.always &&
      (on_use.empty() || !Asks(on_use, accepted))) {
    return "";
  }
  const std::string code = {commit ? 'C' : 'A', accepted ? 'A' : 'R'};

  const Delimiters& marks = message.delimiters();
  std::string type = "ACK";
  if (const std::string_view event = message.Part(header(9), 2);
      !event.empty()) {
    type += marks.component + std::string(event);
    if (!message.Part(header(9), 3).empty()) {
      type += marks.component + std::string("ACK");
    }
  }
  std::string out;
  AppendSegment({"MSH", header(2), header(5), header(6), header(3), header(4),
                 FormatTime(options.now), "", type, options.control_id,
                 header(11).empty() ? "P" : header(11),
                 header(12).empty() ? "2.5.1" : header(12), "", "", "", "", "",
                 header(18)},
                marks.field, out);
  AppendSegment({"MSA", code, header(10), options.refusal}, marks.field, out);
  // MSA-2 is required, so its place is there even when it is empty.
  if (accepted && header(10).empty()) out.insert(out.end() - 1, marks.field);
  return out;
}

std::optional<bool> Accepts(const Message& answer,
                            std::string_view control_id) {
  for (size_t segment = 1; segment < answer.size(); ++segment) {
    if (answer.Name(segment) != "MSA" ||
        answer.Part(answer.Field(segment, 2), 0) != control_id) {
      continue;
    }
    const std::string_view code = answer.Part(answer.Field(segment, 1), 1);
    return code == "AA" || code == "CA";
  }
  return std::nullopt;
}

}  // namespace alphapoint::hl7
