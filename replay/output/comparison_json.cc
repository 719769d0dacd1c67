// A comparison as JSON.

#include <optional>
#include <string>
#include <vector>

#include "replay/analysis/conclusion.h"
#include "replay/output/forms.h"

namespace alphapoint {
namespace {

Json Group(const std::string& name, const Turnaround& group, bool views) {
  Json out;
  out["name"] = name;
  out["cases"] = group.cases;
  for (const auto& [key, value] : {std::pair("mean_turnaround", group.mean),
                                   {"mean_wait", group.mean_wait},
                                   {"p50", group.p50},
                                   {"p90", group.p90},
                                   {"p99", group.p99},
                                   {"max", group.max},
                                   {"max_wait", group.worst_wait}}) {
    out[key] = group.cases > 0 ? Json(value) : Json();
  }
  out["within_target"] = OrNull(group.within_target);
  if (!views) return out;
  Json& curve = out["curve"] = Json::array();
  for (const auto& [minutes, share] : group.curve) {
    curve.push_back(Json::array({minutes, share}));
  }
  return out;
}

Json Groups(const Comparison& comparison, const std::vector<Turnaround>& groups,
            bool views) {
  Json out;
  for (size_t c = 0; c < groups.size(); ++c) {
    out.push_back(Group(comparison.classes[c].name(), groups[c], views));
  }
  return out;
}

Json Procedures(const Comparison& comparison, const PolicyResult& result) {
  Json out = Json::array();
  for (const ProcedureTurnaround& procedure : result.procedures) {
    Json& entry = out.emplace_back();
    entry["procedure"] = procedure.name;
    for (size_t c = 0; c < procedure.classes.size(); ++c) {
      const auto& [cases, total, max] = procedure.classes[c];
      Json& part = entry["classes"].emplace_back();
      part["name"] = comparison.classes[c].name();
      part["cases"] = cases;
      part["mean_turnaround"] = cases > 0 ? Json(total / cases) : Json();
      part["max"] = cases > 0 ? Json(max) : Json();
    }
  }
  return out;
}

void AddViews(const Views& views, Json& out) {
  Json& backlog = out["backlog"];
  backlog["start"] = views.backlog_start;
  backlog["step"] = views.backlog_step;
  backlog["all"] = views.backlog;
  backlog["urgent"] = views.urgent_backlog;
  Json& timeline = out["timeline"] = Json::array();
  for (const Views::Bar& bar : views.timeline) {
    Json& entry = timeline.emplace_back();
    entry["id"] = bar.id;
    entry["class"] = bar.truth;
    entry["flagged"] = bar.flagged;
    entry["reader"] = bar.reader + 1;
    entry["arrival"] = bar.arrival;
    entry["start"] = bar.start;
    entry["end"] = bar.end;
    entry["set_aside"] = bar.set_aside;
  }
}

Json Describe(const Comparison& comparison, const PolicyResult& result,
              bool views) {
  Json out;
  out["policy"] = result.strategy.name;
  out["practical"] = result.strategy.practical();
  out["weighted_turnaround"] = result.weighted_turnaround;
  out["weighted_completion"] = result.weighted_completion;
  out["set_asides"] = result.set_asides;
  out["set_asides_per_reader_hour"] = OrNull(result.set_asides_per_reader_hour);
  Json& versus = out["versus_baseline"];
  versus["ratio"] = OrNull(result.ratio);
  versus["low"] = result.interval ? Json(result.interval->low) : Json();
  versus["high"] = result.interval ? Json(result.interval->high) : Json();
  out["classes"] = Groups(comparison, result.classes, views);
  out["missed_urgent"] = Group("missed_urgent", result.missed, views);
  out["procedures"] = Procedures(comparison, result);
  if (const std::optional<Outcome>& without = result.without_max_wait) {
    Json& other = out["without_max_wait"];
    other["weighted_turnaround"] = without->weighted_turnaround;
    other["classes"] = Groups(comparison, without->classes, false);
    other["missed_urgent"] = Group("missed_urgent", without->missed, false);
  }
  if (views) AddViews(result.views, out);
  return out;
}

Json Assumptions(const Comparison& comparison) {
  const Config& config = comparison.config;
  Json out;
  for (double alpha : config.alphas) out["alpha"].push_back(alpha);
  for (size_t c = 0; c < config.classes.size(); ++c) {
    const Settings::UrgencyClass& given = comparison.classes[c];
    Json& entry = out["classes"].emplace_back();
    entry["name"] = given.name();
    entry["weight"] = config.classes[c].weight;
    entry["prevalence"] = config.classes[c].prevalence;
    entry["target_minutes"] =
        given.has_target_minutes() ? Json(given.target_minutes()) : Json();
  }
  out["sensitivity"] = config.sensitivity;
  out["specificity"] = config.specificity;
  out["flag_threshold"] = config.flag_threshold;
  out["look_accuracy"] = config.look_accuracy;
  out["resume_factor"] = config.resume_factor;
  out["max_wait"] =
      config.max_wait < kMaxTime ? Json(config.max_wait.minutes()) : Json();
  out["learn_memory"] = config.learn_memory;
  out["expected_minutes"] = config.expected_read.minutes();
  out["scores"] = comparison.probabilities;
  out["calibrated"] = !config.calibration.empty();
  out["rostered"] = comparison.rostered;
  out["seed"] = comparison.seed;
  out["estimated"] = comparison.estimated;
  return out;
}

}  // namespace

Json Describe(const Comparison& comparison, bool views) {
  const Conclusion conclusion = Conclude(comparison);
  const auto name = [&](size_t k) {
    return comparison.policies[k].strategy.name;
  };
  Json out;
  out["cases"] = comparison.cases;
  out["readers"] = comparison.readers;
  out["load"] = OrNull(comparison.load);
  out["span_minutes"] = comparison.span_minutes;
  out["beta"] = Beta(comparison.config);
  out["lower_bound"] = OrNull(comparison.lower_bound);
  out["finding"] = conclusion.finding;
  out["who_waits"] = OrNull(conclusion.who_waits);
  out["contender"] = name(comparison.Contender());
  out["winner"] = OrNull(conclusion.winner);
  out["no_interval"] = OrNull(comparison.no_interval);
  for (const PolicyResult& result : comparison.policies) {
    out["policies"].push_back(Describe(comparison, result, views));
  }
  if (Json& headroom = out["headroom"]; comparison.headroom) {
    headroom["policy"] = name(comparison.headroom->policy);
    headroom["with_true_scores"] = comparison.headroom->with_true_scores;
    headroom["text"] = conclusion.headroom;
  }
  if (Json& fidelity = out["fidelity"]; comparison.fidelity) {
    const size_t closest = comparison.fidelity->policy;
    fidelity["policy"] = name(closest);
    fidelity["mean_gap"] = OrNull(comparison.policies[closest].gap_to_recorded);
    fidelity["recorded"] =
        Groups(comparison, comparison.fidelity->recorded, false);
    fidelity["text"] = conclusion.fidelity;
  }
  out["assumptions"] = Assumptions(comparison);
  out["warnings"] = comparison.warnings;
  if (views) {
    AddClassifier(*comparison.classifier, true, out["classifier"]);
    out["stretch"] =
        Json::array({comparison.stretch_from, comparison.stretch_to});
  }
  return out;
}

}  // namespace alphapoint
