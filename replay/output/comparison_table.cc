// A comparison for the terminal.

#include "replay/output/comparison_table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/text.h"
#include "replay/analysis/conclusion.h"
#include "replay/analysis/words.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

using Cells = std::vector<std::string>;

// A target that some case missed must not read as met by all.
std::string ShareMet(std::optional<double> share) {
  if (!share) return "-";
  return Percent(*share < 1 ? std::min(*share, 0.999) : *share);
}

// In at most seven characters.
std::string Count(uint64_t count) {
  return count < 1'000'000 ? Grouped(count) : Cell(count);
}

std::string Introduction(const Comparison& comparison) {
  const Config& config = comparison.config;
  Cells weights;
  for (const UrgencyClass& each : config.classes) {
    weights.push_back(absl::StrCat(each.weight));
  }
  std::string text = absl::StrFormat(
      "%s, %s%s%s; α = %s, weights %s, β = %.3g. Times are minutes.",
      Counted(comparison.cases, "case"), Counted(comparison.readers, "reader"),
      comparison.turns      ? " on recorded turns"
      : comparison.rostered ? " on a roster"
                            : "",
      comparison.load && !comparison.turns
          ? absl::StrFormat(", load %.2f", *comparison.load)
          : "",
      absl::StrJoin(config.alphas, ","), Listed(weights), Beta(config));
  if (!comparison.devices.empty()) {
    absl::StrAppend(&text, " AI devices: ", Listed(comparison.devices),
                    " (protocol ", comparison.protocol, ").");
  }
  Cells estimates;
  for (const auto& [name, value] :
       {std::pair("prevalence", config.classes[0].prevalence),
        {"sensitivity", config.sensitivity},
        {"specificity", config.specificity}}) {
    if (std::ranges::count(comparison.estimated, name) == 0) continue;
    estimates.push_back(absl::StrCat(name, " ", Percent(value)));
  }
  return Paragraph(text) + (estimates.empty()
                                ? ""
                                : Paragraph("Rates estimated from the log: " +
                                            Listed(estimates) + "."));
}

std::string Overview(const Comparison& comparison) {
  TextTable table;
  table.Columns("", {"policy"})
      .Columns(ClassLabel(comparison.classes.front().name()) + " turnaround",
               {"mean", "p90", "worst"})
      .Columns(ClassLabel(comparison.classes.back().name()) + " turnaround",
               {"mean", "p90", "worst"})
      .Columns("set", {"asides"})
      .Columns("weighted turnaround", {"change", "95% interval"});
  for (const PolicyResult& result : comparison.policies) {
    Cells row = {result.strategy.name};
    for (const Turnaround* group :
         {&result.classes.front(), &result.classes.back()}) {
      for (auto figure :
           {&Turnaround::mean, &Turnaround::p90, &Turnaround::max}) {
        row.push_back(GroupCell(*group, figure));
      }
    }
    row.push_back(Count(result.set_asides));
    std::ranges::copy(ChangeCells(comparison, result), std::back_inserter(row));
    table.Row(row);
  }
  return table.Text();
}

std::string WhoPays(const Comparison& comparison) {
  TextTable table;
  const bool compared = comparison.policies.size() > 1;
  table.Columns("", {"policy"});
  if (compared) table.Columns("delayed", {"cases", "by", "worst"});
  table.Columns(UnflaggedLabel(comparison), {"mean", "worst"})
      .Columns(ClassLabel(comparison.classes.back().name()), {"worst wait"})
      .Columns("set-asides a", {"reader-hour"})
      .Columns("weighted", {"turnaround"});
  const auto add = [&](Cells row) {
    if (!compared) row.erase(row.begin() + 1, row.begin() + 4);
    table.Row(row);
  };
  for (const PolicyResult& result : comparison.policies) {
    const auto [delayed, mean_extra, max_extra] = result.urgent_delayed;
    const bool judged =
        &result != &comparison.Baseline() && comparison.Comparable(result);
    add({result.strategy.name, judged ? Count(delayed) : "-",
         judged && delayed > 0 ? Cell(mean_extra) : "-",
         judged && delayed > 0 ? Cell(max_extra) : "-",
         GroupCell(result.missed, &Turnaround::mean),
         GroupCell(result.missed, &Turnaround::max),
         GroupCell(result.classes.back(), &Turnaround::worst_wait),
         Cell(result.set_asides_per_reader_hour),
         Figure(result.weighted_turnaround)});
  }
  if (comparison.lower_bound)
    add({"lower bound", "", "", "", "", "", "", "",
         Figure(*comparison.lower_bound)});
  const std::string urgent = ClassLabel(comparison.classes[0].name()) + " case";
  return Paragraph(absl::StrCat(
             "Who pays: ",
             compared
                 ? absl::StrCat(urgent, "s that finish later than under ",
                                comparison.Baseline().strategy.name, ", and ")
                 : "",
             "the ", Counted(comparison.policies[0].missed.cases, urgent),
             " with no flag.")) +
         table.Text();
}

// A row for each group and policy. The groups are classes, levels or sections.
std::string GroupTable(const Comparison& comparison, const std::string& kind,
                       const Cells& names,
                       std::vector<Turnaround> Outcome::*groups) {
  if (names.empty()) return "";
  const bool targets = std::ranges::any_of(
      comparison.policies[0].*groups,
      [](const Turnaround& group) { return group.within_target.has_value(); });
  TextTable table(2);
  table.Columns("", {kind, "policy", "cases"})
      .Columns("turnaround", {"mean", "p90", "worst"});
  if (targets) table.Columns("within", {"target"});
  for (size_t k = 0; k < names.size(); ++k) {
    for (const PolicyResult& result : comparison.policies) {
      const Turnaround& group = (result.*groups)[k];
      table.Row({Printable(names[k], 30), result.strategy.name,
                 Grouped(group.cases), GroupCell(group, &Turnaround::mean),
                 GroupCell(group, &Turnaround::p90),
                 GroupCell(group, &Turnaround::max),
                 ShareMet(group.within_target)});
    }
  }
  return table.Text();
}

std::string EveryClass(const Comparison& comparison) {
  const bool targets = std::ranges::any_of(
      comparison.classes, &Settings::UrgencyClass::has_target_minutes);
  if (comparison.classes.size() == 2 && !targets) return "";
  Cells names;
  for (const auto& each : comparison.classes)
    names.push_back(ClassLabel(each.name()));
  return GroupTable(comparison, "class", names, &Outcome::classes);
}

std::string EveryLevel(const Comparison& comparison) {
  Cells names;
  for (const Settings::Level& level : comparison.levels) {
    names.push_back(
        level.has_target_minutes()
            ? absl::StrCat(level.name(), " (", level.target_minutes(), " min)")
            : level.name());
  }
  return GroupTable(comparison, "level (target)", names, &Outcome::levels);
}

std::string EverySection(const Comparison& comparison) {
  Cells names;
  for (const std::string& name : comparison.sections)
    names.push_back(NameOrNone(name));
  return GroupTable(comparison, "section", names, &Outcome::sections);
}

std::string WaitsByHour(const Comparison& comparison) {
  constexpr size_t kBand = 3;
  if (!comparison.fidelity) return "";
  const PolicyResult& closest =
      comparison.policies[comparison.fidelity->policy];
  const HourlyWaits& recorded = comparison.fidelity->recorded_hourly;
  Cells bands;
  std::vector<size_t> starts;
  for (size_t hour = 0; hour < kHours; hour += kBand) {
    if (WaitsBetween(recorded, hour, hour + kBand).cases == 0) continue;
    bands.push_back(absl::StrFormat("%02d-%02d", hour, hour + kBand));
    starts.push_back(hour);
  }
  if (bands.size() < 2) return "";
  TextTable table(2);
  table.Columns("", {"mean wait", ""}).Columns("hour of arrival", bands);
  const auto add = [&](size_t c, Cells row, const HourlyWaits& waits) {
    for (size_t start : starts) {
      WaitTotal total;
      for (size_t hour = start; hour < start + kBand; ++hour)
        total.Add(waits[hour][c]);
      row.push_back(total.cases > 0 ? Cell(total.minutes / total.cases) : "-");
    }
    table.Row(row);
  };
  for (size_t c : {size_t{0}, comparison.classes.size() - 1}) {
    add(c,
        {Printable(ClassLabel(comparison.classes[c].name()), 14), "recorded"},
        recorded);
    add(c, {"", closest.strategy.name}, closest.hourly_waits);
  }
  return table.Text();
}

std::string WaitingLimit(const Comparison& comparison) {
  if (comparison.config.max_wait == kMaxTime) return "";
  TextTable table(2);
  table.Columns("", {"policy", "cases"})
      .Columns("mean", {"without", "with"})
      .Columns("worst", {"without", "with"})
      .Columns("weighted", {"change"});
  for (const PolicyResult& result : comparison.policies) {
    if (!result.limit) continue;
    const Outcome* without = &result.limit->without;
    const auto row = [&](const std::string& name, const Turnaround& before,
                         const Turnaround& after) {
      Cells cells = {"", name};
      for (auto figure : {&Turnaround::mean, &Turnaround::max}) {
        cells.push_back(GroupCell(before, figure));
        cells.push_back(GroupCell(after, figure));
      }
      return cells;
    };
    Cells first = row(ClassLabel(comparison.classes[0].name()),
                      without->classes[0], result.classes[0]);
    first[0] = result.strategy.name;
    if (without->weighted_turnaround > 0) {
      first.push_back(
          Change(result.weighted_turnaround / without->weighted_turnaround));
    }
    table.Row(first);
    table.Row(row(UnflaggedLabel(comparison), without->missed, result.missed));
    table.Row(row(ClassLabel(comparison.classes.back().name()),
                  without->classes.back(), result.classes.back()));
  }
  return absl::StrCat("Turnaround without and with the waiting limit of ",
                      Figure(comparison.config.max_wait.minutes()),
                      " minutes:\n", table.Text());
}

std::string Procedures(const Comparison& comparison) {
  constexpr size_t kShown = 10;
  std::vector<const PolicyResult*> shown = {&comparison.Baseline()};
  if (const size_t k = comparison.Contender(); k != comparison.baseline) {
    shown.push_back(&comparison.policies[k]);
  }
  const auto& procedures = shown[0]->procedures;
  if (procedures.empty()) return "";
  const size_t ends[] = {0, comparison.classes.size() - 1};
  TextTable table;
  table.Columns(
      "", {procedures.size() > kShown ? "commonest procedures" : "procedure",
           "cases"});
  for (size_t c : ends) {
    Cells names;
    for (const PolicyResult* result : shown) {
      names.push_back(result->strategy.name);
    }
    table.Columns(ClassLabel(comparison.classes[c].name()) + " mean", names);
  }
  for (size_t k = 0; k < std::min(procedures.size(), kShown); ++k) {
    uint64_t cases = 0;
    for (const auto& part : procedures[k].classes) cases += part.cases;
    Cells row = {NameOrNone(procedures[k].name), Grouped(cases)};
    for (size_t c : ends) {
      for (const PolicyResult* result : shown) {
        const auto& part = result->procedures[k].classes[c];
        row.push_back(part.cases > 0 ? Cell(part.total / part.cases) : "-");
      }
    }
    table.Row(row);
  }
  return table.Text();
}

// Short enough for a column, however large the change.
std::string ShortChange(double ratio) {
  if (ratio >= 10) return absl::StrFormat("×%.0f", ratio);
  return absl::StrFormat("%+.*f%%", ratio >= 2 ? 0 : 1, 100 * (ratio - 1));
}

}  // namespace

std::string GroupCell(const Turnaround& group, double Turnaround::*figure) {
  return group.cases > 0 ? Cell(group.*figure) : "-";
}

Cells ChangeCells(const Comparison& comparison, const PolicyResult& result) {
  if (&result == &comparison.Baseline()) return {"baseline", ""};
  if (!comparison.Comparable(result)) return {"-", "-"};
  if (result.ratio == 1) return {"no change", ""};
  return {result.ratio ? ShortChange(*result.ratio) : "-",
          result.interval ? ShortChange(result.interval->low) + " to " +
                                ShortChange(result.interval->high)
                          : "-"};
}

std::string Table(const Comparison& comparison) {
  const Conclusion conclusion = Conclude(comparison);
  Cells parts = {Introduction(comparison),
                 Overview(comparison),
                 Paragraph(conclusion.finding + " " + conclusion.who_waits),
                 Paragraph(conclusion.left_out),
                 Paragraph(conclusion.meaning),
                 Paragraph(conclusion.readers),
                 WhoPays(comparison),
                 EveryClass(comparison),
                 EveryLevel(comparison),
                 EverySection(comparison),
                 WaitingLimit(comparison),
                 Procedures(comparison),
                 Paragraph(conclusion.headroom),
                 Paragraph(conclusion.fidelity),
                 WaitsByHour(comparison)};
  std::erase(parts, "");
  return absl::StrJoin(parts, "\n");
}

}  // namespace alphapoint
