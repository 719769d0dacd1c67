// The worklist's answers as the structs of pacs/c_api.h. They point into the
// answers, which must outlive them.

#ifndef ALPHAPOINT_PACS_INTERNAL_C_VIEWS_H_
#define ALPHAPOINT_PACS_INTERNAL_C_VIEWS_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "pacs/c_api.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

alphapoint_advice AdviceForC(const Advice& advice);
alphapoint_listed ListedForC(const ListedStudy& listed);

// Owns the structs and the arrays that it gives.
class CViews {
 public:
  const alphapoint_listing* Of(const Listing& listing);
  const alphapoint_case* Of(const ListedStudy& listed);
  const alphapoint_event* Of(const CaseEvent& event);

 private:
  const alphapoint_study_ex* Of(const Study& study);
  const alphapoint_result* Of(const DeviceResult& result);
  const alphapoint_alarm* Of(const Alarm& alarm);
  static const char* Of(const std::string& text) { return text.c_str(); }

  template <typename T>
  const T* Keep(T value) {
    auto kept = std::make_shared<const T>(std::move(value));
    kept_.push_back(kept);
    return kept.get();
  }

  // An array of pointers, whose items can grow as an array of structs cannot.
  template <typename T>
  auto ArrayOf(const std::vector<T>& items) {
    std::vector<decltype(Of(items[0]))> views;
    views.reserve(items.size());
    for (const T& item : items) views.push_back(Of(item));
    return Keep(std::move(views))->data();
  }

  std::vector<std::shared_ptr<const void>> kept_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_C_VIEWS_H_
