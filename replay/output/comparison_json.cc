// A comparison as JSON. The keys of a policy are also the columns of the CSV,
// so a new one goes last.

#include <optional>
#include <string>
#include <utility>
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

const std::string& NameOf(const std::string& name) { return name; }

template <typename Entry>
const std::string& NameOf(const Entry& entry) {
  return entry.name();
}

// `names` are classes, levels or sections.
template <typename Names>
Json Groups(const Names& names, const std::vector<Turnaround>& groups,
            bool views = false) {
  Json out = Json::array();
  for (size_t k = 0; k < groups.size(); ++k)
    out.push_back(Group(NameOf(names[k]), groups[k], views));
  return out;
}

void AddGroups(const Comparison& comparison, const Outcome& outcome, bool views,
               Json& out) {
  out["classes"] = Groups(comparison.classes, outcome.classes, views);
  out["missed_urgent"] = Group("missed_urgent", outcome.missed, views);
  out["levels"] = Groups(comparison.levels, outcome.levels, views);
  out["sections"] = Groups(comparison.sections, outcome.sections);
}

Json Variant(const Comparison& comparison, const Outcome& outcome) {
  Json out;
  out["weighted_turnaround"] = outcome.weighted_turnaround;
  AddGroups(comparison, outcome, false, out);
  return out;
}

Json Versus(std::optional<double> ratio,
            const std::optional<Interval>& interval) {
  Json out;
  out["ratio"] = OrNull(ratio);
  out["low"] = interval ? Json(interval->low) : Json();
  out["high"] = interval ? Json(interval->high) : Json();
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
  // Where the first policy is `recorded` and the readers are simulated, the
  // ratio to it is mere arithmetic, so it gets no interval.
  const double first = comparison.policies[0].weighted_turnaround;
  out["versus_baseline"] =
      Versus(first > 0 ? std::optional(result.weighted_turnaround / first)
                       : std::nullopt,
             comparison.baseline == 0 ? result.interval : std::nullopt);
  AddGroups(comparison, result, views, out);
  out["procedures"] = Procedures(comparison, result);
  if (result.limit)
    out["without_max_wait"] = Variant(comparison, result.limit->without);
  const auto [delayed, mean_extra, max_extra] = result.urgent_delayed;
  out["urgent_delayed"]["cases"] = delayed;
  out["urgent_delayed"]["mean_extra"] = delayed > 0 ? Json(mean_extra) : Json();
  out["urgent_delayed"]["max_extra"] = delayed > 0 ? Json(max_extra) : Json();
  if (comparison.baseline > 0)
    out["versus_fifo"] = Versus(result.ratio, result.interval);
  out["no_interval"] = OrNull(result.no_interval);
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
  out["graded_scores"] = comparison.graded;
  out["follow"] = comparison.follow;
  Json& levels = out["levels"] = Json::array();
  for (const Settings::Level& level : comparison.levels) {
    Json& entry = levels.emplace_back();
    entry["name"] = level.name();
    entry["weight"] = level.weight();
    entry["target_minutes"] =
        level.has_target_minutes() ? Json(level.target_minutes()) : Json();
  }
  out["devices"] = comparison.devices;
  out["protocol"] = OrNull(comparison.protocol);
  return out;
}

Json HeadroomOf(const Comparison& comparison, const std::string& text) {
  if (!comparison.headroom) return nullptr;
  const Headroom& headroom = *comparison.headroom;
  const HeadroomShares shares = SplitHeadroom(comparison);
  Json out;
  out["policy"] = comparison.policies[headroom.policy].strategy.name;
  out["with_true_scores"] = headroom.with_true_scores;
  out["with_prompt_scores"] = headroom.with_prompt_scores;
  out["with_prompt_true_scores"] = headroom.with_prompt_true_scores;
  out["faster_ai"] = shares.faster_ai;
  out["better_ai"] = shares.better_ai;
  out["better_policy"] = shares.better_policy;
  out["better_policy_is"] = comparison.lower_bound ? "at most" : "at least";
  out["text"] = text;
  return out;
}

void AddWaits(const WaitTotal& recorded, const WaitTotal& replayed, Json& out) {
  const uint64_t cases = recorded.cases;
  out["cases"] = cases;
  out["recorded_mean_wait"] =
      cases > 0 ? Json(recorded.minutes / cases) : Json();
  out["mean_wait"] = cases > 0 ? Json(replayed.minutes / cases) : Json();
}

Json FidelityOf(const Comparison& comparison, const std::string& text) {
  if (!comparison.fidelity) return nullptr;
  const PolicyResult& closest =
      comparison.policies[comparison.fidelity->policy];
  const HourlyWaits& recorded = comparison.fidelity->recorded_hourly;
  Json out;
  out["policy"] = closest.strategy.name;
  out["mean_gap"] = OrNull(closest.gap_to_recorded);
  out["recorded"] = Groups(comparison.classes, comparison.fidelity->recorded);
  out["text"] = text;
  for (size_t hour = 0; hour < kHours; ++hour) {
    Json& entry = out["by_hour"].emplace_back();
    entry["hour"] = hour;
    AddWaits(WaitsBetween(recorded, hour, hour + 1),
             WaitsBetween(closest.hourly_waits, hour, hour + 1), entry);
    for (size_t c = 0; c < comparison.classes.size(); ++c) {
      Json& part = entry["classes"].emplace_back();
      part["name"] = comparison.classes[c].name();
      AddWaits(recorded[hour][c], closest.hourly_waits[hour][c], part);
    }
  }
  return out;
}

Json LeftOutOf(const Comparison& comparison, const std::string& text) {
  if (!comparison.left_out) return nullptr;
  const LeftOut& left_out = *comparison.left_out;
  Json out;
  out["devices"] = left_out.devices;
  out["policy"] = comparison.policies[left_out.policy].strategy.name;
  out["with_them"] = Variant(comparison, left_out.with_them);
  out.update(Versus(left_out.ratio, left_out.interval));
  out["text"] = text;
  return out;
}

}  // namespace

Json Describe(const Comparison& comparison, bool views) {
  const Conclusion conclusion = Conclude(comparison);
  Json out;
  out["cases"] = comparison.cases;
  out["readers"] = comparison.readers;
  out["load"] = OrNull(comparison.load);
  out["span_minutes"] = comparison.span_minutes;
  out["beta"] = Beta(comparison.config);
  out["lower_bound"] = OrNull(comparison.lower_bound);
  out["finding"] = conclusion.finding;
  out["who_waits"] = OrNull(conclusion.who_waits);
  out["contender"] = comparison.policies[comparison.Contender()].strategy.name;
  out["winner"] = OrNull(conclusion.winner);
  out["no_interval"] = OrNull(comparison.no_interval);
  out["no_lower_bound"] = OrNull(comparison.no_lower_bound);
  out["judged_against"] = comparison.Baseline().strategy.name;
  out["meaning"] = conclusion.meaning;
  out["readers_model"] = comparison.turns ? "turns" : "simulated";
  out["readers_text"] = conclusion.readers;
  Json& drawn = out["drawn"] = Json::array();
  if (comparison.drawn_truths) drawn.push_back("truth");
  if (comparison.drawn_predictions) drawn.push_back("prediction");
  for (const PolicyResult& result : comparison.policies) {
    Json policy = Describe(comparison, result, views);
    if (result.added) {
      out["added_fifo"] = std::move(policy);
    } else {
      out["policies"].push_back(std::move(policy));
    }
  }
  out["headroom"] = HeadroomOf(comparison, conclusion.headroom);
  out["fidelity"] = FidelityOf(comparison, conclusion.fidelity);
  out["left_out"] = LeftOutOf(comparison, conclusion.left_out);
  out["assumptions"] = Assumptions(comparison);
  out["warnings"] = comparison.warnings;
  if (views) {
    std::vector<std::string> class_names;
    class_names.reserve(comparison.classes.size());
    for (const auto& each : comparison.classes)
      class_names.push_back(each.name());
    out["classifier"] = Describe(*comparison.ai, class_names, true);
    out["stretch"] =
        Json::array({comparison.stretch_from, comparison.stretch_to});
  }
  return out;
}

}  // namespace alphapoint
