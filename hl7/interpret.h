// Turns one message into facts, by a site's mapping. It remembers nothing from
// message to message: what the facts add up to is the Ledger's job.

#ifndef ALPHAPOINT_HL7_INTERPRET_H_
#define ALPHAPOINT_HL7_INTERPRET_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hl7/fact.h"
#include "hl7/mapping.h"
#include "hl7/message.h"

namespace alphapoint::hl7 {

inline constexpr size_t kMaxOrdersInMessage = 1000;

// What a message means. No text here comes from a patient's name or a report.
struct Meaning {
  std::string sender;
  std::string type;  // As "ORM^O01".
  std::optional<int64_t> sent;

  std::vector<Statement> statements;
  // Why some or all of it is none of our business. Empty if all of it is.
  std::string_view passed_over;
  // What could not be understood in a message that is ours, and about which
  // exam, where that is known. Other parts may still have given statements.
  std::string problem;
  std::string problem_accession;

  // It is an order of any kind, which shows that its sender is no AI.
  bool is_order = false;
  // It is a result, of no other service and no device. It is a report or a
  // stranger's message, by what is known of its sender.
  bool may_be_report = false;

  // Where each fact was, for a Context that asks to explain.
  struct Found {
    const Places* fact;
    const Place* place;
    std::string_view code;  // For a fact that is a code. In the message.
  };
  std::vector<Found> found;

  // The OBX segments of a `may_be_report` that look like an AI's answer.
  struct Lookalike {
    std::string code;
    std::optional<double> number;  // Absent for a word such as POSITIVE.
  };
  std::vector<Lookalike> lookalikes;
};

struct Context {
  // Stands in for the time of a message that has none. That is still a problem,
  // but the exam is not lost to it.
  std::optional<int64_t> fallback_time;
  bool explain = false;
};

Meaning Interpret(const Message& message, const Mapping& mapping,
                  const Context& context);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_INTERPRET_H_
