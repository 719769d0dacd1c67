// The description of a log, as JSON and for the terminal.

#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "replay/analysis/words.h"
#include "replay/output/forms.h"
#include "replay/output/layout.h"

namespace alphapoint {
namespace {

std::string Fixed(std::optional<double> value) {
  return value ? absl::StrFormat("%.4f", *value) : "-";
}

}  // namespace

void AddClassifier(const ClassifierQuality& quality, bool views, Json& out) {
  out["urgent"] = quality.urgent;
  out["prevalence"] = static_cast<double>(quality.urgent) / quality.cases;
  out["scored"] = quality.scored;
  out["flagged"] = quality.flagged;
  out["missed_urgent"] = quality.urgent - quality.flagged_urgent;
  out["sensitivity"] = OrNull(quality.sensitivity);
  out["specificity"] = OrNull(quality.specificity);
  out["auc"] = OrNull(quality.auc);
  out["log_loss"] = OrNull(quality.log_loss);
  out["brier"] = OrNull(quality.brier);
  if (!views) return;
  Json& roc = out["roc"] = Json::array();
  for (const auto& point : quality.roc) {
    roc.push_back(
        Json::array({point.false_positive_rate, point.true_positive_rate}));
  }
  Json& calibration = out["calibration"] = Json::array();
  for (const auto& bin : quality.calibration) {
    Json& entry = calibration.emplace_back();
    entry["mean_score"] = bin.mean_score;
    entry["urgent_share"] = bin.urgent_share;
    entry["cases"] = bin.cases;
  }
}

Json Describe(const Inspection& log, bool) {
  Json out;
  out["cases"] = log.cases;
  out["span_minutes"] = OrNull(log.span);
  out["first_arrival"] = OrNull(log.first_arrival);
  out["last_arrival"] = OrNull(log.last_arrival);
  out["mean_read_minutes"] = OrNull(log.mean_read);
  out["readers"] = log.readers;
  out["load"] = OrNull(log.load);
  out["flag_threshold"] = log.flag_threshold;
  AddClassifier(log.classifier, false, out);
  out["stat"] = log.stat;
  out["procedures"] = log.procedures;
  out["named_readers"] = log.named_readers;
  out["recorded"] = log.recorded;
  for (const Inspection::Class& each : log.classes) {
    Json& entry = out["classes"].emplace_back();
    entry["name"] = each.name;
    entry["cases"] = each.cases;
    entry["mean_read_minutes"] = OrNull(each.mean_read);
  }
  return out;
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

}  // namespace alphapoint
