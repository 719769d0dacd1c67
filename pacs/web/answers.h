// The JSON forms in which the routes answer. docs/routes.md lists their keys,
// which stay from release to release.

#ifndef ALPHAPOINT_PACS_WEB_ANSWERS_H_
#define ALPHAPOINT_PACS_WEB_ANSWERS_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "nlohmann/json_fwd.hpp"
#include "pacs/web/site.h"
#include "pacs/worklist.h"

namespace alphapoint::web {

Response JsonResponse(const nlohmann::json& value, uint16_t status = 200);
Response Refusal(uint16_t status, std::string_view why);

const char* StateName(StudyState state);

// Null for empty text.
nlohmann::json OrNull(const std::string& text);

nlohmann::json ToJson(const Advice& advice);
nlohmann::json ToJson(const Alarm& alarm);
nlohmann::json ToJson(const CaseEvent& event);
nlohmann::json ToJson(const ListedStudy& listed, Micros now, const Host& host);
nlohmann::json ToJson(const Listing& listing, const Host& host);

}  // namespace alphapoint::web

#endif  // ALPHAPOINT_PACS_WEB_ANSWERS_H_
