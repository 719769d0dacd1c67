#include "replay/output/tuned_file.h"

#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/text_format.h"
#include "replay/analysis/conclusion.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

std::string Comment(const std::string& text) {
  std::string out;
  for (absl::string_view line :
       absl::StrSplit(Paragraph(text), '\n', absl::SkipEmpty())) {
    absl::StrAppend(&out, "# ", line, "\n");
  }
  return out;
}

std::string FieldComment(const std::string& name) {
  const std::map<std::string, std::string> comments = {
      {"version", "The version of this format."},
      {"policy", "Chosen."},
      {"alpha", "Assumed: the share of a read after which the reader knows."},
      {"urgent_weight", "A judgement, never tuned: the cost of a minute."},
      {"routine_weight", "The same, for a routine case."},
      {"classes", "Weights are a judgement, never tuned."},
      {"prevalence", "The share of urgent cases: p until a score comes."},
      {"sensitivity", "The share of urgent cases that are flagged."},
      {"specificity", "The share of other cases that are not."},
      {"flag_threshold", "The score from which a case counts as flagged."},
      {"max_wait", "A case older than this many minutes goes first."},
      {"calibration", "Fitted: from score to probability, linear in between."},
      {"expected_minutes", "The mean read."},
      {"procedures", "Fitted: the mean read of each procedure."},
  };
  const auto found = comments.find(name);
  return found == comments.end() ? "As given." : found->second;
}

}  // namespace

std::string CommentedSettings(const Tuning& tuning) {
  const Settings& settings = tuning.settings;
  std::string out =
      Comment(
          "Written by `alphapoint tune`, for `alphapoint replay --config` "
          "and for the live worklist.") +
      "#\n" +
      Comment(absl::StrCat(tuning.choice, " ", Conclude(tuning.later).finding,
                           " ", tuning.robustness));
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetUseUtf8StringEscaping(true);
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  Settings::GetReflection()->ListFields(settings, &fields);
  for (const auto* field : fields) {
    out += "\n" + Comment(FieldComment(field->name()));
    const bool list = field->is_repeated();
    const int count =
        list ? Settings::GetReflection()->FieldSize(settings, field) : 1;
    for (int k = 0; k < count; ++k) {
      std::string value;
      printer.PrintFieldValueToString(settings, field, list ? k : -1, &value);
      const bool nested = field->message_type() != nullptr;
      absl::StrAppend(&out, field->name(), nested ? " { " : ": ", value,
                      nested ? "}\n" : "\n");
    }
  }
  return out;
}

}  // namespace alphapoint
