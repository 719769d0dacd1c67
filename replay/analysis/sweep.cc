#include "replay/analysis/sweep.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/analysis/idle_settings.h"
#include "replay/analysis/parallel.h"
#include "replay/settings/set_field.h"
#include "replay/sim/generate.h"
#include "replay/sim/prepare.h"

namespace alphapoint {
namespace {

constexpr double kMaxPoints = 10'000;

absl::StatusOr<Axis> ParseAxis(absl::string_view text) {
  const std::vector<absl::string_view> parts =
      absl::StrSplit(text, absl::ByAnyChar("=:"));
  double range[3];
  bool valid = parts.size() == 4;
  for (size_t k = 0; valid && k < 3; ++k) {
    valid =
        absl::SimpleAtod(parts[k + 1], &range[k]) && std::isfinite(range[k]);
  }
  if (!valid) {
    return UsageError(absl::StrCat(
        "--vary takes FLAG=FROM:TO:STEP, as in alpha=0.1:0.9:0.1, not \"", text,
        "\""));
  }
  const auto [from, to, step] = range;
  const double steps = std::floor((to - from) / step + 1e-9);
  if (step == 0 || !(steps >= 0 && steps < kMaxPoints)) {
    return UsageError(absl::StrCat("--vary=", text,
                                   ": STEP must lead from FROM to TO in at ",
                                   "most ", kMaxPoints, " points"));
  }
  Axis axis = {std::string(parts[0])};
  for (int k = 0; k <= steps; ++k) {
    // 0.1 + 2 × 0.1 is to be 0.3, as the user would type it.
    double value = from + k * step;
    if (std::abs(value) < std::abs(step) * 1e-9 && k > 0) value = 0;
    std::ignore = absl::SimpleAtod(absl::StrFormat("%.14g", value), &value);
    axis.values.push_back(value);
  }
  return axis;
}

// Enough of a point's figures to tell whether a setting moved any.
std::vector<std::optional<double>> FiguresOf(const Sweep::Point& point) {
  std::vector<std::optional<double>> figures;
  if (point.comparison) {
    for (const PolicyResult& each : point.comparison->policies) {
      figures.insert(figures.end(), {each.weighted_turnaround, each.WorstWait(),
                                     each.set_asides, each.missed.cases});
    }
    return figures;
  }
  const Theory& theory = *point.theory;
  figures = {theory.beta, theory.p_flagged, theory.p_unflagged};
  for (const Theory::Waits& each : theory.waits) {
    figures.insert(figures.end(), {each.urgent, each.routine});
  }
  for (const Theory::Batch& each : theory.batch) {
    figures.push_back(each.competitive_ratio);
    if (!theory.load) figures.push_back(each.expected_cost);
  }
  return figures;
}

// Whether an axis has several values, and no step along it changes a figure.
bool IsFlat(const Sweep& sweep, size_t axis) {
  const size_t values = sweep.axes[axis].values.size();
  size_t step = 1;
  for (size_t a = axis + 1; a < sweep.axes.size(); ++a) {
    step *= sweep.axes[a].values.size();
  }
  for (size_t k = 0; k < sweep.points.size(); ++k) {
    if (k / step % values > 0 &&
        FiguresOf(sweep.points[k]) != FiguresOf(sweep.points[k - step])) {
      return false;
    }
  }
  return values > 1;
}

// Gives `log` the flags of an AI that errs at the rate epsilon, in place of its
// own. Where truths are missing too, Prepare draws both.
void ReplaceAi(Settings& settings, Log& log) {
  log.score = {};
  log.predicted = {};
  log.class_scores = {};
  log.devices = {};
  settings.clear_devices();
  settings.clear_backgrounds();
  settings.clear_protocol();
  settings.clear_without();
  settings.clear_predicted_classes();
  if (log.truth.empty() || std::ranges::count(log.truth, kNoClass) > 0) return;

  // The flags are drawn in order of arrival, whatever the order of the rows.
  Workload sorted(Log{.class_names = log.class_names,
                      .arrival = log.arrival,
                      .truth = log.truth});
  RedrawPredictions(settings.epsilon(), settings.seed(), sorted.log);
  log.predicted.resize(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    log.predicted[sorted.Row(i)] = sorted.log.predicted[i];
  }
}

// What one point has to say beside its figures.
struct PointNotes {
  std::vector<std::string> of_the_log;
  std::map<std::string, std::string> why_idle;  // By setting.
};

class Sweeper {
 public:
  Sweeper(const Settings& settings, const SweepOptions& options, Sweep& sweep)
      : settings_(settings),
        options_(options),
        sweep_(sweep),
        notes_(sweep.points.size()) {}

  absl::Status Run() {
    if (!closed_forms() && !varies_readers()) {
      AP_ASSIGN_OR_RETURN(roster_, OpenRoster(settings_));
    }
    AP_RETURN_IF_ERROR(ParallelFor(sweep_.points.size(), [&](size_t k) {
      const absl::Status status = RunPoint(sweep_.points[k], notes_[k]);
      if (options_.progress) ++options_.progress->done;
      return absl::Status(
          status.code(),
          absl::StrCat("at ", PointName(sweep_, sweep_.points[k]), ": ",
                       status.message()));
    }));
    sweep_.notes = notes_[0].of_the_log;
    NoteIdleSettings();
    return absl::OkStatus();
  }

 private:
  bool closed_forms() const { return !options_.log && !options_.generate; }
  bool varies_readers() const {
    return std::ranges::count(sweep_.axes, "readers", &Axis::name) > 0;
  }

  absl::Status RunPoint(Sweep::Point& point, PointNotes& notes) const {
    Settings settings = settings_;
    for (size_t a = 0; a < sweep_.axes.size(); ++a) {
      AP_RETURN_IF_ERROR(SetField(sweep_.axes[a].name,
                                  absl::StrFormat("%.17g", point.values[a]),
                                  settings));
    }
    if (closed_forms()) {
      AP_ASSIGN_OR_RETURN(point.theory, Solve(settings));
      return absl::OkStatus();
    }
    AP_ASSIGN_OR_RETURN(const Scenario scenario, ScenarioAtItsLoad(settings));
    const std::vector<Strategy> strategies = options_.strategies.empty()
                                                 ? UsualStrategies(scenario)
                                                 : options_.strategies;
    notes.of_the_log = scenario.notes;
    for (const std::string& name : Named()) {
      // A generated log is itself made from these.
      const bool shapes_log = name == "prevalence" || name == "sensitivity" ||
                              name == "specificity" || name == "read_minutes";
      if (options_.generate && shapes_log) continue;
      if (const auto why = WhyIdle(name, scenario, strategies)) {
        notes.why_idle[name] = *why;
      }
    }
    AP_ASSIGN_OR_RETURN(
        point.comparison,
        Compare(scenario, strategies,
                {.headroom = false, .varies_readers = varies_readers()}));
    return absl::OkStatus();
  }

  // The generator knows no roster, and makes its load for --readers. So a first
  // log shows what load that puts on the roster, and a second is made to suit.
  absl::StatusOr<Scenario> ScenarioAtItsLoad(Settings settings) const {
    if (options_.generate && roster_ && settings.has_load()) {
      AP_ASSIGN_OR_RETURN(const Scenario first, ScenarioAt(settings));
      const double wanted = settings.load();
      settings.set_load(wanted * wanted / first.Load().value_or(wanted));
    }
    return ScenarioAt(std::move(settings));
  }

  absl::StatusOr<Scenario> ScenarioAt(Settings settings) const {
    Log log;
    if (options_.generate) {
      AP_ASSIGN_OR_RETURN(log, Generate(settings, options_.source));
    } else {
      log = *options_.log;
    }
    if (settings.has_epsilon()) {
      if (!(settings.epsilon() >= 0 && settings.epsilon() <= 1)) {
        return UsageError("epsilon must be from 0 to 1");
      }
      settings.set_sensitivity(1 - settings.epsilon());
      settings.set_specificity(1 - settings.epsilon());
      if (!options_.generate) ReplaceAi(settings, log);
    }
    return Prepare(std::move(log), settings, roster_ ? &*roster_ : nullptr);
  }

  // The axes in their order, and then the other flags.
  std::vector<std::string> Named() const {
    std::vector<std::string> names;
    names.reserve(sweep_.axes.size());
    for (const Axis& axis : sweep_.axes) names.push_back(axis.name);
    for (const std::string& flag : options_.flags) {
      if (std::ranges::count(names, flag) == 0) names.push_back(flag);
    }
    return names;
  }

  // A flat line must not pass for a result. Some settings are known to have no
  // effect, and any other axis is judged by its figures.
  void NoteIdleSettings() {
    const std::vector<std::string> names = Named();
    for (size_t k = 0; k < names.size(); ++k) {
      const std::string& name = names[k];
      const bool axis = k < sweep_.axes.size();
      const auto idle = [&](const PointNotes& each) {
        return each.why_idle.contains(name);
      };
      if (std::ranges::all_of(notes_, idle)) {
        sweep_.notes.push_back(
            absl::StrCat(axis ? "varying " : "--", name,
                         " has no effect: ", notes_[0].why_idle[name], "."));
      } else if (axis && IsFlat(sweep_, k)) {
        sweep_.notes.push_back(absl::StrCat(
            "varying ", name,
            " has no effect: the figures are the same at all its values."));
      }
      if (axis && std::ranges::count(options_.flags, name) > 0) {
        sweep_.notes.push_back(
            absl::StrCat("--", name, " has no effect: --vary sets it."));
      }
    }
  }

  const Settings& settings_;
  const SweepOptions& options_;
  Sweep& sweep_;
  std::optional<RosterFile> roster_;  // Read once, since it may be a pipe.
  std::vector<PointNotes> notes_;
};

}  // namespace

absl::StatusOr<std::vector<Axis>> ParseAxes(const std::string& text) {
  std::vector<Axis> axes;
  double points = 1;
  for (absl::string_view part : absl::StrSplit(text, ',')) {
    AP_ASSIGN_OR_RETURN(Axis axis, ParseAxis(part));
    if (std::ranges::count(axes, axis.name, &Axis::name) > 0) {
      return UsageError(absl::StrCat("--vary names ", axis.name, " twice"));
    }
    points *= axis.values.size();
    axes.push_back(std::move(axis));
  }
  if (points > kMaxPoints) {
    return UsageError(absl::StrCat("--vary makes ", points,
                                   " points; the limit is ", kMaxPoints));
  }
  return axes;
}

absl::StatusOr<Sweep> RunSweep(const Settings& settings, std::vector<Axis> axes,
                               const SweepOptions& options) {
  Sweep sweep = {std::move(axes), {{}}};
  for (const Axis& axis : sweep.axes) {
    std::vector<Sweep::Point> grid;
    for (const Sweep::Point& point : sweep.points) {
      for (double value : axis.values) {
        grid.push_back(point);
        grid.back().values.push_back(value);
      }
    }
    sweep.points = std::move(grid);
  }
  if (options.progress) options.progress->total += sweep.points.size();
  AP_RETURN_IF_ERROR(Sweeper(settings, options, sweep).Run());
  return sweep;
}

std::vector<std::string> WarningsOf(const Sweep& sweep) {
  constexpr size_t kShown = 4;
  std::map<std::string, size_t> points;  // That give each warning.
  std::vector<std::pair<const Sweep::Point*, std::string>> firsts;
  for (const Sweep::Point& point : sweep.points) {
    if (!point.comparison) continue;
    for (const std::string& warning : point.comparison->warnings) {
      if (++points[warning] == 1) firsts.emplace_back(&point, warning);
    }
  }
  std::vector<std::string> warnings;
  for (const auto& [point, warning] : firsts) {
    if (warnings.size() == kShown) {
      warnings.push_back(absl::StrCat(
          "--format=json lists ", firsts.size() - kShown, " more warnings."));
      break;
    }
    const size_t others = points[warning] - 1;
    warnings.push_back(
        absl::StrCat("at ", PointName(sweep, *point),
                     others > 0 ? " and " + Counted(others, "other point") : "",
                     ": ", warning));
  }
  return warnings;
}

std::string PointName(const Sweep& sweep, const Sweep::Point& point) {
  std::string name;
  for (size_t a = 0; a < sweep.axes.size(); ++a) {
    absl::StrAppendFormat(&name, "%s%s=%.14g", a == 0 ? "" : ", ",
                          sweep.axes[a].name, point.values[a]);
  }
  return name;
}

}  // namespace alphapoint
