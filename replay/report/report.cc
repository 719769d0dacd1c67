#include "replay/report/report.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace alphapoint {

std::string MakeReport(const std::string& data) {
  return absl::StrCat(
      "<!doctype html><meta charset=utf-8><title>Alphapoint</title><pre>",
      absl::StrReplaceAll(data, {{"&", "&amp;"}, {"<", "&lt;"}}), "</pre>\n");
}

}  // namespace alphapoint
