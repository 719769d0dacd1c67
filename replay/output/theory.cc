// The closed forms, as JSON and for the terminal.

#include "replay/output/theory.h"

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

using Cells = std::vector<std::string>;

std::optional<double> CostRatio(const Theory& theory,
                                const Theory::Batch& batch) {
  if (!batch.expected_cost) return std::nullopt;
  return *batch.expected_cost / *theory.optimum;
}

}  // namespace

Json Describe(const Theory& theory, bool) {
  Json out;
  out["beta"] = theory.beta;
  out["p_flagged"] = theory.p_flagged;
  out["p_unflagged"] = theory.p_unflagged;
  out["regime"] = theory.regime;
  for (const Theory::Waits& waits : theory.waits) {
    Json& entry = out["mean_wait"][waits.policy];
    entry["urgent"] = OrNull(waits.urgent);
    entry["routine"] = OrNull(waits.routine);
  }
  if (!theory.load) out["expected_cost"]["optimum"] = OrNull(theory.optimum);
  for (const Theory::Batch& batch : theory.batch) {
    if (!theory.load) {
      out["expected_cost"][batch.policy] = OrNull(batch.expected_cost);
      out["cost_ratio"][batch.policy] =
          batch.expected_cost ? Json(*batch.expected_cost / *theory.optimum)
                              : Json();
    }
    out["competitive_ratio"][batch.policy] = OrNull(batch.competitive_ratio);
    out["worst_urgent_share"][batch.policy] = OrNull(batch.worst_urgent_share);
  }
  out["arrivals_bound"] = theory.arrivals_bound;
  out["notes"] = theory.notes;
  return out;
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

}  // namespace alphapoint
