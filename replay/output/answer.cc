#include "replay/output/answer.h"

#include <string>
#include <variant>

#include "replay/output/forms.h"

namespace alphapoint {
namespace {

// Text that is not UTF-8 is mended rather than refused.
std::string Dump(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

Json ToJson(Answer answer, bool views) {
  return std::visit([&](const auto* each) { return Describe(*each, views); },
                    answer);
}

std::string AsJson(Answer answer) {
  return Dump(ToJson(answer, false), 2) + "\n";
}

std::string AsReportData(Answer answer, const Provenance& provenance) {
  Json out;
  out["kind"] = std::holds_alternative<const Sweep*>(answer)    ? "sweep"
                : std::holds_alternative<const Tuning*>(answer) ? "tune"
                                                                : "replay";
  out["command"] = provenance.command;
  out["notes"] = provenance.notes;
  out["warnings"] = provenance.warnings;
  out["result"] = ToJson(answer, true);
  return Dump(out, -1);
}

std::string AsTable(Answer answer) {
  return std::visit([](const auto* each) { return Table(*each); }, answer);
}

}  // namespace alphapoint
