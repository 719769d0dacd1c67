// Each answer for the terminal.

#include <algorithm>
#include <iterator>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "replay/analysis/words.h"
#include "replay/output/answer.h"
#include "replay/output/comparison_table.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

using Cells = std::vector<std::string>;

// Six digits, for closed forms.
std::string Exact(std::optional<double> value) {
  return value ? absl::StrCat(*value) : "-";
}

std::string Fixed(std::optional<double> value) {
  return value ? absl::StrFormat("%.4f", *value) : "-";
}

std::optional<double> CostRatio(const Theory& theory,
                                const Theory::Batch& batch) {
  if (!batch.expected_cost) return std::nullopt;
  return *batch.expected_cost / *theory.optimum;
}

std::string Table(const Comparison& comparison) {
  return ComparisonTable(comparison);
}

std::string Table(const Inspection& log) {
  std::string text;
  const auto line = [&](const std::string& name, const auto&... value) {
    text += Paragraph(absl::StrFormat("%-15s %s", name, absl::StrCat(value...)),
                      16);
  };
  line("cases", Grouped(log.cases));
  if (log.first_arrival) {
    line("arrivals", *log.first_arrival, " to ", *log.last_arrival);
  }
  if (log.span) {
    line("span", Figure(*log.span), " minutes (", Figure(*log.span / 1440),
         " days)");
  }
  if (log.mean_read) line("mean read", Figure(*log.mean_read), " minutes");
  if (log.load) {
    line("load", absl::StrFormat("%.2f", *log.load), " with ",
         Counted(log.readers, "reader"));
  }
  for (const Inspection::Class& each : log.classes) {
    line(ClassLabel(each.name), Counted(each.cases, "case"), ", prevalence ",
         Percent(static_cast<double>(each.cases) / log.cases),
         each.mean_read ? ", mean read " + Figure(*each.mean_read) : "");
  }
  if (log.stat > 0) line("STAT", Grouped(log.stat));
  if (log.procedures > 0) line("procedures", Grouped(log.procedures));
  if (log.named_readers > 0) line("named readers", Grouped(log.named_readers));
  line("recorded times", log.recorded ? "yes" : "no");

  const ClassifierQuality& quality = log.classifier;
  text += "\n";
  line("scored", Grouped(quality.scored));
  line("flagged", Grouped(quality.flagged),
       quality.brier ? absl::StrCat(", from a score of ", log.flag_threshold)
                     : "");
  line("missed urgent", Grouped(quality.urgent - quality.flagged_urgent));
  line("sensitivity", Fixed(quality.sensitivity));
  line("specificity", Fixed(quality.specificity));
  line("AUC", Fixed(quality.auc));
  if (quality.log_loss) line("log-loss", Fixed(quality.log_loss));
  if (quality.brier) line("Brier score", Fixed(quality.brier));
  return text;
}

std::string Table(const Theory& theory) {
  std::string text = Paragraph(absl::StrCat(
      "β = ", theory.beta, ". A flagged case has p = ", theory.p_flagged,
      " and an unflagged one p = ", theory.p_unflagged, ", so beta acts as ",
      theory.regime, "."));
  TextTable table;
  table.Columns("", {"policy"});
  if (theory.load) {
    TextTable waits;
    waits.Columns("", {"policy"})
        .Columns("mean wait, minutes", {"urgent", "routine"});
    for (const Theory::Waits& each : theory.waits) {
      waits.Row({each.policy, Exact(each.urgent), Exact(each.routine)});
    }
    absl::StrAppend(&text, "\nPoisson arrivals at load ", *theory.load, ":\n",
                    waits.Text(), "\nAny batch, with one reader:\n");
  } else {
    absl::StrAppend(&text, "\nA batch of ", Counted(theory.cases, "case"),
                    ", with cost in weight × reads:\n");
    table.Columns("expected", {"cost"}).Columns("over the", {"optimum"});
  }
  table.Columns("competitive", {"ratio"}).Columns("worst urgent", {"share"});
  if (!theory.load) table.Row({"optimum", Exact(theory.optimum)});
  for (const Theory::Batch& batch : theory.batch) {
    Cells row = {batch.policy, Exact(batch.competitive_ratio),
                 Exact(batch.worst_urgent_share)};
    if (!theory.load) {
      row.insert(row.begin() + 1,
                 {Exact(batch.expected_cost), Exact(CostRatio(theory, batch))});
    }
    table.Row(row);
  }
  text += table.Text() + "\n";
  text += Paragraph(absl::StrCat(
      "With arrivals, one reader and equal reads, oracle-beta costs at most ",
      theory.arrivals_bound, " times oracle-wsrpt in weighted completion."));
  for (const std::string& note : theory.notes) text += Paragraph(note);
  return text;
}

void AddColumns(const Theory& theory, TextTable& table) {
  table.Columns("", {"regime"});
  for (const Theory::Waits& waits : theory.waits) {
    table.Columns(waits.policy + " wait", {"urgent", "routine"});
  }
  if (theory.load) return;
  Cells names;
  for (const Theory::Batch& batch : theory.batch) names.push_back(batch.policy);
  table.Columns("cost over the optimum", names);
  names.pop_back();  // That of beta is its regime's.
  table.Columns("competitive ratio", names);
}

void AddRows(const Theory& theory, Cells row, TextTable& table) {
  row.push_back(theory.regime);
  for (const Theory::Waits& waits : theory.waits) {
    row.insert(row.end(), {Exact(waits.urgent), Exact(waits.routine)});
  }
  for (const Theory::Batch& batch : theory.batch) {
    row.push_back(Exact(CostRatio(theory, batch)));
  }
  for (const Theory::Batch& batch : theory.batch) {
    row.push_back(Exact(batch.competitive_ratio));
  }
  table.Row(row);  // It drops the cells that have no column.
}

void AddColumns(const Comparison& comparison, TextTable& table) {
  table.Columns("", {"policy"})
      .Columns(ClassLabel(comparison.classes.front().name()), {"mean", "worst"})
      .Columns("missed", {"mean"})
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
    text +=
        "\nTurnarounds are minutes. Missed cases are urgent and unflagged.\n";
  }
  return text;
}

std::string Table(const Tuning& tuning) {
  TextTable checks(0);
  checks.Columns("", {"α"})
      .Columns("urgent", {"weight"})
      .Columns("change", {"against fifo"})
      .Columns("best", {"policy"})
      .Columns("choice", {"over best"});
  for (const Tuning::Check& check : tuning.checks) {
    checks.Row({Exact(check.alpha), Exact(check.urgent_weight),
                Change(check.ratio_to_fifo), check.best,
                Change(1 + check.excess)});
  }
  return absl::StrCat(Paragraph(tuning.choice), "\n",
                      ComparisonTable(tuning.later), "\n",
                      Paragraph(tuning.robustness), checks.Text());
}

}  // namespace

std::string AsTable(Answer answer) {
  return std::visit([](const auto* each) { return Table(*each); }, answer);
}

}  // namespace alphapoint
