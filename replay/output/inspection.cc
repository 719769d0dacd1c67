// The description of a log, as JSON and for the terminal.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/text.h"
#include "replay/analysis/words.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

std::string Fixed(std::optional<double> value) {
  return value ? absl::StrFormat("%.4f", *value) : "-";
}

std::string Share(std::optional<double> share) {
  return share ? Percent(*share) : "-";
}

template <typename... Parts>
std::string Line(const std::string& name, const Parts&... value) {
  return Paragraph(absl::StrFormat("%-15s %s", name, absl::StrCat(value...)),
                   16);
}

Json Listing(const std::vector<Inspection::Part>& parts, bool classes) {
  Json out = Json::array();
  for (const Inspection::Part& part : parts) {
    Json& entry = out.emplace_back();
    entry["name"] = part.name;
    entry["cases"] = part.cases;
    entry["mean_read_minutes"] = OrNull(part.mean_read);
    if (classes) continue;
    entry["recorded_mean_turnaround"] = OrNull(part.mean_turnaround);
    entry["prevalence"] = OrNull(part.urgent_share);
  }
  return out;
}

std::string TimeLines(const Inspection& log) {
  std::string text;
  if (log.first_arrival)
    text += Line("arrivals", *log.first_arrival, " to ", *log.last_arrival);
  if (log.span)
    text += Line("span", Figure(*log.span), " minutes (",
                 Figure(*log.span / 1440), " days)");
  if (!log.span)
    text += Line("arrivals", "not found; a replay needs them, or --batch");
  if (log.mean_read) {
    text += Line(
        "mean read", Figure(*log.mean_read), " minutes",
        log.with_read < log.cases
            ? ", of the " + Counted(log.with_read, "case") + " with a read time"
            : "");
  } else if (log.span) {
    text += Line(
        "mean read", "not in the log; a replay takes --read_minutes",
        log.turns ? ", or else the usual gap between a reader's reports" : "");
  }
  // Turns always get through the cases, so there a load over 1 means only that
  // the log is short or that reads overlap.
  if (log.load && (!log.turns || *log.load <= 1)) {
    text += Line("load", absl::StrFormat("%.2f", *log.load), " with ",
                 Counted(log.readers, "reader"),
                 log.turns ? ", while they were at the list" : "");
  }
  return text;
}

std::string ClassLines(const Inspection& log) {
  if (log.with_truth == 0) {
    return Line("truth",
                "not in the log; a replay draws it at random, given "
                "--prevalence, --sensitivity and --specificity");
  }
  std::string text;
  for (const Inspection::Part& each : log.classes) {
    text += Line(ClassLabel(each.name), Counted(each.cases, "case"),
                 ", prevalence ",
                 Percent(static_cast<double>(each.cases) / log.with_truth),
                 each.mean_read ? ", mean read " + Figure(*each.mean_read) : "",
                 each.mean_turnaround
                     ? ", mean turnaround " + Figure(*each.mean_turnaround)
                     : "");
  }
  if (log.with_truth < log.cases)
    text += Line("no truth", Counted(log.cases - log.with_truth, "case"));
  return text;
}

std::string ReaderLines(const Inspection& log) {
  std::string text;
  if (log.named_readers > 0)
    text += Line("named readers", Grouped(log.named_readers));
  text += Line("recorded times", log.with_end == 0 ? "no" : "yes",
               log.with_end > 0 && log.with_end < log.cases
                   ? ", for " + Counted(log.with_end, "case")
                   : "");
  if (log.turns) text += Line("a replay", "keeps each reader's recorded turns");
  return text;
}

std::string AiLines(const Inspection& log) {
  const auto& [quality, late, devices] = log.ai;
  if (quality.scored == 0) {
    return Line("AI",
                "not in the log; a replay draws its flags at random, given "
                "--sensitivity and --specificity");
  }
  std::string text = Line("scored", Grouped(quality.scored));
  if (late.cases > 0)
    text += Line("scored late", Grouped(late.cases), ", by ",
                 Figure(late.total_minutes / late.cases),
                 " minutes after arrival on average");
  text += Line("flagged", Grouped(quality.flagged),
               !devices.empty() ? ", by any device"
               : quality.brier
                   ? absl::StrCat(", from a score of ", log.flag_threshold)
                   : "");
  if (log.with_truth == 0) return text;
  const size_t unscored = quality.urgent - quality.scored_urgent;
  text += Line(
      "missed urgent", Grouped(quality.urgent - quality.flagged_urgent),
      " with no flag",
      unscored > 0 ? ", of which " + Grouped(unscored) + " had no result" : "",
      quality.brier ? "; a score under the threshold may still rank a case high"
                    : "");
  text += Line("sensitivity", Fixed(quality.sensitivity));
  text += Line("specificity", Fixed(quality.specificity));
  if (devices.empty()) text += Line("AUC", Fixed(quality.auc));
  if (quality.log_loss) text += Line("log-loss", Fixed(quality.log_loss));
  if (quality.brier) text += Line("Brier score", Fixed(quality.brier));
  return text;
}

std::string DeviceTable(const Inspection& log) {
  if (log.ai.devices.empty()) return "";
  TextTable table(2);
  table
      .Columns("", {"device", "finds", "ran on", "flagged", "sensitivity",
                    "specificity", "AUC"})
      .Columns("late results", {"cases", "minutes"});
  for (const DeviceQuality& device : log.ai.devices) {
    const ClassifierQuality& quality = device.quality;
    table.Row({device.name, ClassLabel(log.classes[device.aim].name),
               Grouped(quality.scored), Grouped(quality.flagged),
               Fixed(quality.sensitivity), Fixed(quality.specificity),
               Fixed(quality.auc), Grouped(device.late.cases),
               device.late.cases > 0
                   ? Cell(device.late.total_minutes / device.late.cases)
                   : "-"});
  }
  if (log.with_truth == 0) return table.Text();
  return table.Text() +
         Paragraph(
             "A device's rates are over the cases that it ran on. The log does "
             "not say why a case was urgent, so its sensitivity also counts "
             "findings that it does not look for.");
}

std::string PartTable(const std::string& kind, const Inspection::Parts& parts,
                      const Inspection& log) {
  constexpr size_t kShown = 20;
  if (parts.listed.empty()) return "";
  TextTable table;
  table.Columns("", {kind, "cases"})
      .Columns(ClassLabel(log.classes[0].name), {"share"})
      .Columns("mean", {"read"});
  if (log.with_end > 0) table.Columns("recorded mean", {"turnaround"});
  for (size_t k = 0; k < std::min(parts.listed.size(), kShown); ++k) {
    const Inspection::Part& part = parts.listed[k];
    table.Row({NameOrNone(part.name), Grouped(part.cases),
               Share(part.urgent_share), Cell(part.mean_read),
               Cell(part.mean_turnaround)});
  }
  return table.Text() +
         (parts.count > kShown
              ? "and " + Grouped(parts.count - kShown) + " more\n"
              : "");
}

}  // namespace

Json Describe(const Inspection& log, bool) {
  Json out;
  out["cases"] = log.cases;
  out["span_minutes"] = OrNull(log.span);
  out["first_arrival"] = OrNull(log.first_arrival);
  out["last_arrival"] = OrNull(log.last_arrival);
  out["mean_read_minutes"] = OrNull(log.mean_read);
  out["readers"] = log.readers;
  out["load"] = OrNull(log.load);
  out["flag_threshold"] = log.flag_threshold;
  std::vector<std::string> class_names;
  class_names.reserve(log.classes.size());
  for (const Inspection::Part& each : log.classes)
    class_names.push_back(each.name);
  const Json ai = Describe(log.ai, class_names, false);
  out.update(ai);
  if (log.with_truth == 0) {
    out["urgent"] = out["prevalence"] = nullptr;
  } else {
    out["prevalence"] =
        static_cast<double>(log.ai.overall.urgent) / log.with_truth;
  }
  if (log.with_truth == 0 || log.ai.overall.scored == 0)
    out["missed_urgent"] = nullptr;
  out["stat"] = log.stat;
  out["procedures"] = log.procedures;
  out["named_readers"] = log.named_readers;
  out["recorded"] = log.with_end > 0;
  out["classes"] = Listing(log.classes, true);
  // The keys are also the columns of the CSV, so newer ones go last.
  for (const char* key : {"scored_late", "mean_delay_minutes", "devices"}) {
    out.erase(key);
    out[key] = ai[key];
  }
  out["sections"] = Listing(log.sections.listed, false);
  out["levels"] = Listing(log.levels.listed, false);
  out["readers_model"] = log.turns ? "turns" : "simulated";
  out["with_truth"] = log.with_truth;
  out["with_read_time"] = log.with_read;
  out["with_read_end"] = log.with_end;
  out["proposals"] = log.proposals;
  out["tables"] = log.tables;
  return out;
}

std::string Table(const Inspection& log) {
  std::vector<std::string> parts = {Line("cases", Grouped(log.cases))};
  if (log.cases > 0) {
    absl::StrAppend(
        parts.data(), TimeLines(log), ClassLines(log),
        log.stat > 0 ? Line("STAT", Grouped(log.stat)) : "",
        log.procedures > 0 ? Line("procedures", Grouped(log.procedures)) : "",
        ReaderLines(log));
    parts.insert(parts.end(), {AiLines(log), DeviceTable(log),
                               PartTable("section", log.sections, log),
                               PartTable("level", log.levels, log)});
  }
  for (const std::string& table : log.tables) {
    std::string& text = parts.emplace_back();
    for (absl::string_view line :
         absl::StrSplit(table, '\n', absl::SkipEmpty()))
      text += Printable(std::string(line)) + "\n";
  }
  if (!log.proposals.empty()) {
    // A flag is not wrapped, so that it can be copied.
    parts.push_back(absl::StrCat(
        "Flags that may suit this file; the notes and warnings say why:\n  ",
        absl::StrJoin(log.proposals, "\n  ",
                      [](std::string* out, const std::string& flag) {
                        out->append(Printable(flag));
                      }),
        "\n"));
  }
  std::erase(parts, "");
  return absl::StrJoin(parts, "\n");
}

}  // namespace alphapoint
