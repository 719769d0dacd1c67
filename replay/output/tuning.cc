// What `tune` chose, as JSON and for the terminal.

#include <string>

#include "absl/strings/str_cat.h"
#include "replay/analysis/words.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

Json JsonOf(const Tuning::Check& check) {
  Json out;
  out["alpha"] = check.alpha;
  out["urgent_weight"] = check.urgent_weight;
  out["resume_factor"] = check.resume_factor;
  out["follow"] = check.follow;
  out["ratio_to_fifo"] = check.ratio_to_fifo;
  out["best"] = check.best;
  out["best_ratio_to_fifo"] = check.best_ratio_to_fifo;
  out["excess"] = check.excess;
  out["holds"] = check.holds();
  return out;
}

}  // namespace

Json Describe(const Tuning& tuning, bool views) {
  Json out;
  out["policy"] = tuning.settings.policy();
  out["choice"] = tuning.choice;
  out["reason"] = tuning.reason;
  out["robustness"] = tuning.robustness;
  out["clinic"] = tuning.clinic;
  out["devices"] = OrNull(tuning.devices);
  out["earlier_cases"] = tuning.earlier_cases;
  out["checked_cases"] = tuning.checked_cases;
  for (const Tuning::Candidate& candidate : tuning.candidates) {
    Json& entry = out["candidates"].emplace_back();
    entry["policy"] = candidate.strategy.name;
    entry["flag_threshold"] = OrNull(candidate.flag_threshold);
    entry["max_wait"] = OrNull(candidate.max_wait);
    entry["weighted_turnaround"] = candidate.weighted_turnaround;
    entry["worst_wait"] = candidate.worst_wait;
    entry["set_asides_per_reader_hour"] =
        OrNull(candidate.set_asides_per_reader_hour);
    entry["within_caps"] = candidate.within_caps;
    entry["dropped"] = candidate.dropped;
    entry["cheapest"] = &candidate == &tuning.candidates[tuning.cheapest];
    entry["chosen"] = &candidate == &tuning.candidates[tuning.chosen];
  }
  for (const Tuning::Check& check : tuning.checks) {
    out["checks"].push_back(JsonOf(check));
  }
  out["slow_resume"] = JsonOf(tuning.slow_resume);
  out["half_followed"] = JsonOf(tuning.half_followed);
  Json& protocols = out["protocols"] = Json::array();
  for (const Tuning::ProtocolResult& each : tuning.protocols) {
    protocols.push_back(
        {{"protocol", each.name}, {"ratio_to_fifo", each.ratio_to_fifo}});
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
  return absl::StrCat(
      Paragraph(tuning.choice), "\n", Paragraph(tuning.reason), "\n",
      Table(tuning.later), "\n",
      tuning.devices.empty() ? "" : Paragraph(tuning.devices) + "\n",
      Paragraph("Does the choice hold in the clinic? " + tuning.clinic), "\n",
      Paragraph("A log does not record α, the share of a read after which the "
                "reader knows, and the weights are a judgement. " +
                tuning.robustness),
      checks.Text());
}

}  // namespace alphapoint
