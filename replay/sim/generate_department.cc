#include "replay/sim/generate_department.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "model/model.h"

namespace alphapoint {
namespace {

constexpr auto kOrders = static_cast<Stream>(100);

// Names with no share divide equally what the others leave of 1. Where all have
// one, they need not sum to 1.
absl::Status DrawNames(const char* what,
                       const std::vector<std::optional<double>>& shares,
                       Random random, size_t cases, NameColumn& column) {
  if (shares.empty()) return absl::OkStatus();
  double given = 0;
  bool valid = true;
  for (const std::optional<double>& share : shares) {
    given += share.value_or(0);
    valid &= share.value_or(0) >= 0;
  }
  const double unset = std::ranges::count(shares, std::optional<double>());
  if (!valid || (unset > 0 ? given > 1 : !(given > 0 && given < 1e18))) {
    return UsageError(absl::StrCat(
        "the shares of the ", what,
        " must be 0 or more, and leave something for those that have none"));
  }
  std::vector<double> ends;
  ends.reserve(shares.size());
  for (const std::optional<double>& share : shares) {
    ends.push_back(share ? *share : (1 - given) / unset);
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  column.index.resize(cases);
  for (uint32_t& index : column.index) {
    index = std::ranges::lower_bound(ends, random.Uniform() * ends.back()) -
            ends.begin();
  }
  return absl::OkStatus();
}

size_t IndexOf(const std::string& name, const std::vector<std::string>& names) {
  return std::ranges::find(names, Lower(name), Lower) - names.begin();
}

absl::Status DrawSections(const Settings& settings, Log& log) {
  std::vector<std::string>& names = log.section.names;
  std::vector<std::optional<double>> shares;
  for (const std::string& item : SplitList(settings.sections(), ',')) {
    const size_t colon = item.find(':');
    const std::string name(Trim(std::string_view(item).substr(0, colon)));
    std::optional<double>& share = shares.emplace_back();
    if (name.empty() || IndexOf(name, names) < names.size() ||
        names.size() == kMaxSections ||
        (colon != std::string::npos &&
         !absl::SimpleAtod(item.substr(colon + 1), &share.emplace()))) {
      return UsageError(absl::StrCat(
          "sections takes up to ", kMaxSections,
          " different names, as NAME[:SHARE],..., not ", Quoted(item)));
    }
    names.push_back(name);
  }
  return DrawNames("sections", shares,
                   Random(settings.seed(), kOrders, "section"), log.size(),
                   log.section);
}

// For each section, or for all cases where there are none, whether each device
// sees it.
absl::StatusOr<std::vector<std::vector<bool>>> Coverage(
    const Settings& settings, const std::vector<std::string>& sections) {
  std::vector<std::vector<bool>> sees(std::max<size_t>(sections.size(), 1));
  for (const Settings::Device& device : settings.devices()) {
    const std::vector<std::string> seen = SplitList(device.sections(), '/');
    for (std::vector<bool>& each : sees) each.push_back(seen.empty());
    for (const std::string& name : seen) {
      const size_t section = IndexOf(name, sections);
      if (section == sections.size()) {
        return UsageError(absl::StrCat("device ", Quoted(device.name()),
                                       " sees ", Quoted(name),
                                       ", which --sections does not name"));
      }
      sees[section].back() = true;
    }
  }
  return sees;
}

}  // namespace

Scorer::Scorer(double auc) {
  for (int halving = 0; halving < 50; ++halving) {
    const double longer = shift_ + std::ldexp(8, -halving);
    if (std::erfc(-longer / 2) / 2 <= auc) shift_ = longer;
  }
}

double Scorer::Draw(bool positive, double prevalence, Random& random) const {
  const double evidence = random.Normal() + (positive ? shift_ : 0);
  const double odds = prevalence * std::exp(shift_ * (evidence - shift_ / 2));
  return std::round(odds / (odds + 1 - prevalence) * 1e9) / 1e9;
}

absl::Status DrawOrders(const Settings& settings, Log& log) {
  AP_RETURN_IF_ERROR(DrawSections(settings, log));
  std::vector<std::optional<double>> shares;
  for (const Settings::Level& level : settings.levels()) {
    log.level.names.emplace_back(
        Trim(std::string_view(level.name()).substr(0, level.name().find('|'))));
    shares.emplace_back();
    if (level.has_share()) shares.back() = level.share();
  }
  return DrawNames("levels", shares, Random(settings.seed(), kOrders, "level"),
                   log.size(), log.level);
}

absl::Status DrawDevices(const Settings& settings, const Process& process,
                         Log& log) {
  Settings plain = settings;
  plain.clear_policy();
  AP_ASSIGN_OR_RETURN(const Model model, Model::From(plain));
  AP_ASSIGN_OR_RETURN(const auto sees, Coverage(settings, log.section.names));
  const std::vector<Device>& devices = model.devices();
  const Scorer scorer(process.auc.value_or(0.5));
  for (size_t d = 0; d < devices.size(); ++d) {
    const Settings::Device& given = settings.devices(d);
    const double sensitivity = given.has_sensitivity()
                                   ? given.sensitivity()
                                   : process.config.sensitivity;
    const double specificity = given.has_specificity()
                                   ? given.specificity()
                                   : process.config.specificity;
    const bool scores =
        process.auc && !given.has_sensitivity() && !given.has_specificity();
    // By section: the devices that look for this one's class, and its place.
    std::vector<uint32_t> rivals(sees.size());
    std::vector<uint32_t> place(sees.size());
    for (size_t s = 0; s < sees.size(); ++s) {
      for (size_t other = 0; other < devices.size(); ++other) {
        if (other == d) place[s] = rivals[s];
        rivals[s] += sees[s][other] && devices[other].aim == devices[d].aim;
      }
    }
    // Every device repeats the same draws of whose finding a case has.
    Random whose(settings.seed(), kOrders, "finding");
    Random results(settings.seed(), Stream::kPredictions, given.name());
    Random delays(settings.seed(), Stream::kDelays, given.name());
    DeviceColumns& columns = log.devices.emplace_back();
    columns.name = given.name();
    for (size_t i = 0; i < log.size(); ++i) {
      const size_t s = log.section.empty() ? 0 : log.section.index[i];
      const bool found =
          whose.Below(rivals[s]) == place[s] && log.truth[i] == devices[d].aim;
      const bool ran = sees[s][d];
      if (scores) {
        const double prevalence =
            process.config.classes[devices[d].aim].prevalence;
        columns.score.push_back(
            ran ? scorer.Draw(found, prevalence / rivals[s], results)
                : kNoNumber);
      } else {
        const bool right = results.Chance(found ? sensitivity : specificity);
        columns.predicted.push_back(ran ? found != right : kNoClass);
      }
      if (process.ai_delay == 0) continue;
      const double delay = process.ai_delay * delays.Exponential();
      columns.scored_at.push_back(
          ran ? log.arrival[i] + std::llround(delay * kMicrosPerMinute)
              : kNoTime);
    }
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
