// A sweep, as JSON and for the terminal.

#include <algorithm>
#include <iterator>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "replay/analysis/conclusion.h"
#include "replay/analysis/words.h"
#include "replay/output/comparison_table.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"
#include "replay/output/theory.h"

namespace alphapoint {
namespace {

using Cells = std::vector<std::string>;

void AddColumns(const Comparison& comparison, TextTable& table) {
  table.Columns("", {"policy"})
      .Columns(ClassLabel(comparison.classes.front().name()), {"mean", "worst"})
      .Columns(comparison.graded ? "unflagged" : "missed", {"mean"})
      .Columns(ClassLabel(comparison.classes.back().name()), {"mean", "worst"})
      .Columns("weighted turnaround", {"change", "95% interval"});
}

void AddRows(const Comparison& comparison, const Cells& values,
             TextTable& table) {
  for (const PolicyResult& result : comparison.policies) {
    Cells row = values;
    row.insert(row.end(), {result.strategy.name,
                           GroupCell(result.classes.front(), &Turnaround::mean),
                           GroupCell(result.classes.front(), &Turnaround::max),
                           GroupCell(result.missed, &Turnaround::mean),
                           GroupCell(result.classes.back(), &Turnaround::mean),
                           GroupCell(result.classes.back(), &Turnaround::max)});
    std::ranges::copy(ChangeCells(comparison, result), std::back_inserter(row));
    table.Row(row);
  }
}

std::string Footnote(const Comparison& comparison) {
  return absl::StrCat(
      "Turnarounds are minutes. ",
      comparison.graded
          ? "Unflagged cases are urgent, with a score under the threshold. "
          : "Missed cases are urgent and unflagged. ",
      comparison.how_drawn.empty()
          ? ""
          : absl::StrCat("These figures rest on made-up data: at the first "
                         "point, ",
                         comparison.how_drawn, ". "),
      Conclude(comparison).readers);
}

}  // namespace

Json Describe(const Sweep& sweep, bool) {
  Json out;
  for (const Axis& axis : sweep.axes) out["vary"].push_back(axis.name);
  for (const Sweep::Point& point : sweep.points) {
    Json& entry = out["points"].emplace_back();
    for (size_t a = 0; a < sweep.axes.size(); ++a) {
      entry["values"][sweep.axes[a].name] = point.values[a];
    }
    entry.update(point.theory ? Describe(*point.theory, false)
                              : Describe(*point.comparison, false));
  }
  out["notes"] = sweep.notes;
  return out;
}

std::string Table(const Sweep& sweep) {
  TextTable table(sweep.axes.size() + 1);
  for (const Axis& axis : sweep.axes) table.Columns("", {axis.name});
  const Sweep::Point& first = sweep.points[0];
  first.theory ? AddColumns(*first.theory, table)
               : AddColumns(*first.comparison, table);
  Cells notes;
  for (const Sweep::Point& point : sweep.points) {
    Cells values;
    for (double value : point.values) {
      values.push_back(absl::StrFormat("%.10g", value));
    }
    if (point.comparison) {
      AddRows(*point.comparison, values, table);
      continue;
    }
    AddRows(*point.theory, values, table);
    for (const std::string& note : point.theory->notes) {
      if (std::ranges::count(notes, note) == 0) notes.push_back(note);
    }
  }
  std::string text = table.Text();
  for (const std::string& note : notes) text += "\n" + Paragraph(note);
  if (first.comparison) {
    text += "\n" + Paragraph(Footnote(*first.comparison));
  }
  return text;
}

}  // namespace alphapoint
