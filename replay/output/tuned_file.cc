#include "replay/output/tuned_file.h"

#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/text.h"
#include "google/protobuf/text_format.h"
#include "replay/analysis/conclusion.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

using Field = google::protobuf::FieldDescriptor;

// A field with what it means, or else a heading over the fields that follow.
struct Entry {
  std::string_view field;
  std::string_view text;
};

// In the order of the file. Fields that are not here follow the last heading.
constexpr Entry kEntries[] = {
    {"version", "The version of this file's format."},

    {"", "What the worklist does."},
    {"policy", ""},
    {"max_wait",
     "A case that has waited this many minutes goes first, whatever its "
     "score."},
    {"flag_threshold", "The score from which a case counts as flagged."},
    {"protocol", "How several devices' results make one order."},
    {"without", "Devices whose results are ignored."},
    {"learn_memory",
     "The scheduler corrects the AI by about this many of the latest reads."},

    {"", "Judgements and assumptions. Tuning never changes these."},
    {"urgent_weight",
     "What a minute of an urgent case's turnaround costs. Only its ratio to "
     "the routine weight matters."},
    {"routine_weight", "The same, for a routine case."},
    {"classes",
     "The classes of urgency. A weight is what a minute of turnaround costs, "
     "and a prevalence is the class's share of the cases."},
    {"levels",
     "The order levels, highest first. A case weighs at least as much as its "
     "level, and gains ground once it is past the level's target."},
    {"alpha",
     "The share of a read after which the reader knows whether the case is "
     "urgent."},
    {"look_accuracy", "The chance that the reader is right at that point."},
    {"resume_factor",
     "A case that was set aside takes this many times as long to finish."},

    {"", "The cases and the AI. Tune again when either changes."},
    {"prevalence",
     "The share of cases that are urgent. It is a case's chance until the AI "
     "has spoken."},
    {"sensitivity", "The share of urgent cases that the AI flags."},
    {"specificity", "The share of other cases that it does not flag."},
    {"calibration",
     "What the AI's scores mean: the chance that a case with this score is "
     "urgent. Scores in between get chances in between."},
    {"predicted_classes",
     "When the AI names this class, the chance that the case is truly of each "
     "class, the most urgent first."},
    {"devices",
     "The AI devices. A calibration gives the chance of the device's finding "
     "at each score; a flag counts as 1, and no flag as 0."},
    {"backgrounds",
     "The chance of being urgent for a reason that no device found, by which "
     "devices have spoken."},
    {"expected_minutes", "How long a read takes, on average."},
    {"procedures", "The procedures whose reads are clearly longer or shorter."},

    {"", "The rest is as it was given. Most of it is for replaying a log."},
    {"readers", "The number of simulated readers, always on duty."},
    {"roster", "Who reads, and when."},
    {"follow", "The share of the advice that readers follow."},
    {"join",
     "Files that are joined to the log by case id. For another log, give its "
     "own with --join."},
    {"since", "Earlier cases are left out of any log."},
    {"until", "Cases from then on are left out of any log."},
    {"columns", "The log's own names for the columns."},
};

std::string PolicyMeaning(const std::string& policy) {
  const std::map<std::string, std::string> meanings = {
      {"fifo",
       "Cases are read in the order that they came, within any levels. The AI "
       "is unused."},
      {"priority",
       "The case most likely to be urgent is read next. No reader is asked to "
       "leave a case."},
      {"beta",
       "The case most likely to be urgent is read next. A reader who finds "
       "that a case is routine sets it aside, if a waiting case is likely "
       "enough to be urgent."},
      {"hybrid",
       "The case most likely to be urgent is read next. A reader who finds "
       "that a case is routine sets it aside, if a flagged case is waiting."},
      {"preemptive",
       "The case most likely to be urgent is read next. A reader who finds "
       "that a case is routine sets it aside, if any case is unopened."},
      {"gittins",
       "Cases that are likely to be urgent and quick are read first. A reader "
       "who finds that a case is routine sets it aside, if a waiting case is "
       "a better use of the time."},
      {"wsrpt",
       "Cases that are likely to be urgent and quick are read first. A reader "
       "may be asked to switch at any moment."},
  };
  const auto found = meanings.find(policy);
  return found == meanings.end() ? "The order of the list." : found->second;
}

std::string Comment(const std::string& text) {
  std::string out;
  for (absl::string_view line :
       absl::StrSplit(Paragraph(text), '\n', absl::SkipEmpty())) {
    absl::StrAppend(&out, "# ", line, "\n");
  }
  return out;
}

// A line for each value. A device, which holds lists, takes several.
std::string Lines(const Settings& settings, const Field* field) {
  const bool nested = field->message_type() != nullptr;
  const bool spread = field->name() == "devices" || field->name() == "hl7";
  google::protobuf::TextFormat::Printer printer;
  printer.SetUseUtf8StringEscaping(true);
  printer.SetSingleLineMode(!spread);
  printer.SetInitialIndentLevel(spread ? 1 : 0);
  const bool list = field->is_repeated();
  const int count =
      list ? Settings::GetReflection()->FieldSize(settings, field) : 1;
  std::string out;
  for (int k = 0; k < count; ++k) {
    std::string value;
    printer.PrintFieldValueToString(settings, field, list ? k : -1, &value);
    const char* opening = spread ? " {\n" : nested ? " { " : ": ";
    absl::StrAppend(&out, field->name(), opening, value, nested ? "}\n" : "\n");
  }
  return out;
}

std::string Preface(const Tuning& tuning) {
  std::string out = Comment(
      "Written by `alphapoint tune`, for `alphapoint replay --config` and for "
      "the live worklist. Lines that start with # are only comments.");
  for (const std::string& paragraph :
       {absl::StrCat(tuning.choice, " ", tuning.reason),
        "On the later cases: " + Conclude(tuning.later).finding,
        absl::StrCat(tuning.clinic, " ", tuning.robustness)}) {
    out += "#\n" + Comment(paragraph);
  }
  return out;
}

}  // namespace

std::string CommentedSettings(const Tuning& tuning,
                              const std::vector<std::string>& warnings) {
  const Settings& settings = tuning.settings;
  std::vector<const Field*> left;
  Settings::GetReflection()->ListFields(settings, &left);

  std::string out = Preface(tuning);
  for (const std::string& warning : warnings) {
    out += "#\n" + Comment("Warning: " + Printable(warning));
  }
  std::string heading;  // It is written only if a field follows it.
  for (const Entry& entry : kEntries) {
    if (entry.field.empty()) {
      heading = absl::StrCat("\n# == ", std::string(entry.text), "\n");
    }
    const auto found = std::ranges::find(left, entry.field, &Field::name);
    if (found == left.end()) continue;
    std::string text = entry.field == "policy"
                           ? PolicyMeaning(settings.policy())
                           : std::string(entry.text);
    if (std::ranges::count(tuning.fitted, entry.field) > 0) {
      text += " Fitted to the earlier cases.";
    }
    absl::StrAppend(&out, heading, "\n", Comment(text),
                    Lines(settings, *found));
    heading.clear();
    left.erase(found);
  }
  if (!left.empty()) out += heading + "\n";
  for (const Field* field : left) out += Lines(settings, field);
  return out;
}

}  // namespace alphapoint
