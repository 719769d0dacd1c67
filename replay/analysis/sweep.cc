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
#include "replay/analysis/parallel.h"
#include "replay/settings/set_field.h"
#include "replay/sim/generate.h"
#include "replay/sim/process.h"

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

absl::StatusOr<Comparison> Replay(const Settings& settings,
                                  const SweepOptions& options) {
  Settings replayed = settings;
  std::optional<Workload> made;
  if (options.generate) {
    AP_ASSIGN_OR_RETURN(Log log, Generate(settings, options.source));
    made.emplace(std::move(log));
  } else if (settings.has_epsilon()) {
    made = *options.workload;
    RedrawPredictions(settings.epsilon(), settings.seed(), made->log);
  }
  if (settings.has_epsilon()) {
    AP_ASSIGN_OR_RETURN(const Process process, MakeProcess(settings, 1));
    replayed.set_sensitivity(process.config.sensitivity);
    replayed.set_specificity(process.config.specificity);
  }
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      MakeScenario(made ? *made : *options.workload, replayed));
  return Compare(scenario,
                 options.strategies.empty() ? UsualStrategies(scenario)
                                            : options.strategies,
                 {.headroom = false});
}

absl::Status RunPoint(Settings settings, const std::vector<Axis>& axes,
                      const SweepOptions& options, Sweep::Point& point) {
  for (size_t a = 0; a < axes.size(); ++a) {
    AP_RETURN_IF_ERROR(SetField(
        axes[a].name, absl::StrFormat("%.17g", point.values[a]), settings));
  }
  if (options.workload == nullptr && !options.generate) {
    AP_ASSIGN_OR_RETURN(point.theory, Solve(settings));
  } else {
    AP_ASSIGN_OR_RETURN(point.comparison, Replay(settings, options));
  }
  if (options.progress) ++options.progress->done;
  return absl::OkStatus();
}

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
  AP_RETURN_IF_ERROR(ParallelFor(sweep.points.size(), [&](size_t k) {
    const absl::Status status =
        RunPoint(settings, sweep.axes, options, sweep.points[k]);
    return absl::Status(status.code(),
                        absl::StrCat("at ", PointName(sweep, sweep.points[k]),
                                     ": ", status.message()));
  }));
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
