// What a message says about an exam, in our own terms. A fact holds no
// patient's name and no report's text, so it may be stored. Times are
// microseconds since the Unix epoch.

#ifndef ALPHAPOINT_HL7_FACT_H_
#define ALPHAPOINT_HL7_FACT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

namespace alphapoint::hl7 {

// The most bytes of any text in a fact. It is also the live list's limit.
inline constexpr size_t kMaxText = 256;

// What is empty or absent was not said, and leaves the exam as it was.
struct Order {
  enum class Act : uint8_t { kNew, kChange, kComplete, kCancel };
  Act act = Act::kChange;
  // It names a service to be done, as an order for supplies or drugs does not.
  bool is_exam = false;
  std::optional<bool> stat;
  std::optional<std::string> level;  // Empty is the lowest.
  std::string procedure;
  std::string section;

  bool operator==(const Order&) const = default;
};

// It closes the case only if its sender is a source of reports.
struct Report {
  std::string sender;
  std::string reader;
  bool urgent = false;

  bool operator==(const Report&) const = default;
};

// What an AI device found.
struct Result {
  std::string device;
  double value = 0;  // From 0 to 1.
  bool is_flag = false;
  std::string exam;  // The accession that it gave, or else the study UID.

  bool operator==(const Result&) const = default;
};

struct Fact {
  int64_t time = 0;       // When it happened.
  int64_t sent = 0;       // MSH-7.
  uint64_t sequence = 0;  // The number in MSH-10, or 0.
  uint64_t digest = 0;    // The same only when a message is sent again.
  std::variant<Order, Report, Result> what;
};

// A fact, and the exam that it is about. At least one of the two names is set.
struct Statement {
  std::string accession;
  std::string uid;
  Fact fact;
  bool undated = false;  // The fact's time is only that of its receipt.
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_FACT_H_
