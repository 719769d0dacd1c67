#include "pacs/feed/tiers.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "hl7/mapping.h"
#include "hl7/message.h"
#include "hl7/timestamp.h"
#include "model/model.h"

namespace alphapoint::feed {
namespace {

// A setting such as "TIER^Reading tier^L" keeps its components.
std::string EscapeComponents(const std::string& text) {
  std::vector<std::string> parts = absl::StrSplit(text, '^');
  for (std::string& part : parts) part = hl7::Escape(part);
  return absl::StrJoin(parts, "^");
}

// The default bands cut the range from a case with no result to one that is
// surely urgent into three, by equal ratios.
void AddDefaultTiers(const Config& config, Hl7Settings::Notify& notify) {
  double usual = 0;
  for (const UrgencyClass& each : config.classes) {
    usual += each.prevalence * each.weight;
  }
  double top = config.classes[0].weight;
  if (!config.levels.empty()) {
    usual = std::max(usual, config.levels[config.levels.size() - 1].weight);
    top = std::max(top, config.levels[0].weight);
  }
  const double step = std::max(std::cbrt(top / usual), 1.01);
  for (const auto& [value, weight] : {std::pair("HIGH", usual * step * step),
                                      {"MEDIUM", usual * step},
                                      {"ROUTINE", 0}}) {
    Hl7Settings::Notify::Tier& tier = *notify.add_tiers();
    tier.set_value(value);
    tier.set_min_weight(weight);
  }
}

}  // namespace

absl::StatusOr<Tiers> Tiers::From(const Settings& settings) {
  Tiers tiers;
  Hl7Settings::Notify& notify = tiers.notify_;
  notify.set_stat_value("STAT");
  notify.set_code("ALPHAPOINT_TIER^Reading tier^L");
  notify.set_sending_application(hl7::kOwnSender);
  notify.MergeFrom(settings.hl7().notify());
  if (notify.tiers().empty()) {
    AP_ASSIGN_OR_RETURN(const Model model, Model::From(settings));
    AddDefaultTiers(model.config(), notify);
  }
  double above = INFINITY;
  for (const Hl7Settings::Notify::Tier& tier : notify.tiers()) {
    if (tier.value().empty() || !(tier.min_weight() < above)) {
      return UsageError(
          "each of hl7.notify.tiers needs a value, and a min_weight below that "
          "of the one before");
    }
    above = tier.min_weight();
  }
  if (notify.stat_value().empty() || notify.code().empty()) {
    return UsageError("hl7.notify's stat_value and code cannot be empty");
  }
  return tiers;
}

const std::string& Tiers::Of(const ListedStudy& listed) const {
  if (listed.study.stat) return notify_.stat_value();
  for (const Hl7Settings::Notify::Tier& tier : notify_.tiers()) {
    if (listed.weight >= tier.min_weight()) return tier.value();
  }
  return notify_.tiers().rbegin()->value();
}

std::string Tiers::Message(const stored::Tier& tier) const {
  const std::string time = hl7::FormatTime(tier.number());
  const std::string accession = hl7::Escape(tier.accession());
  std::string text = absl::StrCat(
      "MSH|^~\\&|", EscapeComponents(notify_.sending_application()), "|",
      EscapeComponents(notify_.sending_facility()), "|",
      EscapeComponents(notify_.receiving_application()), "|",
      EscapeComponents(notify_.receiving_facility()), "|", time,
      "||ORU^R01^ORU_R01|", tier.number(), "|P|2.5.1||||||UNICODE UTF-8\r");
  // OBR-25 is R, "not verified", so that nobody takes it for a signed report.
  absl::StrAppend(&text, "OBR|1||", accession, "|^",
                  hl7::Escape(tier.procedure()), "||||||||||||||", accession,
                  "||||", time, "|||R\r");
  absl::StrAppend(&text, "OBX|1|ST|", EscapeComponents(notify_.code()), "||",
                  hl7::Escape(tier.value()), "||||||R|||", time, "\r");
  if (!tier.uid().empty()) {
    absl::StrAppend(&text, "ZDS|", hl7::Escape(tier.uid()),
                    "^^Application^DICOM\r");
  }
  return text;
}

std::string Tiers::Describe() const {
  std::string text = Quoted(notify_.stat_value()) + " for STAT";
  for (const Hl7Settings::Notify::Tier& tier : notify_.tiers()) {
    text += ", " + Quoted(tier.value());
    text += &tier == &*notify_.tiers().rbegin()
                ? " for the rest"
                : absl::StrFormat(" from a weight of %.3g", tier.min_weight());
  }
  return text;
}

}  // namespace alphapoint::feed
