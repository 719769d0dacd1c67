// What `tune` chose, as JSON and for the terminal.

#include <string>

#include "absl/strings/str_cat.h"
#include "replay/analysis/words.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {

Json Describe(const Tuning& tuning, bool views) {
  Json out;
  out["policy"] = tuning.settings.policy();
  out["choice"] = tuning.choice;
  out["robustness"] = tuning.robustness;
  out["earlier_cases"] = tuning.earlier_cases;
  for (const Tuning::Candidate& candidate : tuning.candidates) {
    const Outcome& outcome = candidate.outcome;
    Json& entry = out["candidates"].emplace_back();
    entry["policy"] = candidate.strategy.name;
    entry["flag_threshold"] = OrNull(candidate.flag_threshold);
    entry["max_wait"] = OrNull(candidate.max_wait);
    entry["weighted_turnaround"] = outcome.weighted_turnaround;
    entry["worst_wait"] = outcome.WorstWait();
    entry["set_asides_per_reader_hour"] =
        OrNull(outcome.set_asides_per_reader_hour);
    entry["within_caps"] = candidate.within_caps;
    entry["chosen"] = &candidate == &tuning.candidates[tuning.chosen];
  }
  for (const Tuning::Check& check : tuning.checks) {
    Json& entry = out["checks"].emplace_back();
    entry["alpha"] = check.alpha;
    entry["urgent_weight"] = check.urgent_weight;
    entry["ratio_to_fifo"] = check.ratio_to_fifo;
    entry["best"] = check.best;
    entry["excess"] = check.excess;
    entry["holds"] = check.holds();
  }
  Json& knots = out["calibration"] = Json::array();
  for (const Settings::Knot& knot : tuning.settings.calibration()) {
    knots.push_back(Json::array({knot.score(), knot.probability()}));
  }
  out["later"] = Describe(tuning.later, views);
  return out;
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
  return absl::StrCat(Paragraph(tuning.choice), "\n", Table(tuning.later), "\n",
                      Paragraph(tuning.robustness), checks.Text());
}

}  // namespace alphapoint
