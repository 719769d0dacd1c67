// The table of routes that ask or change the worklist. Site checks a request
// before it comes here.

#ifndef ALPHAPOINT_PACS_WEB_ROUTES_H_
#define ALPHAPOINT_PACS_WEB_ROUTES_H_

#include <map>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"
#include "pacs/web/site.h"
#include "pacs/worklist.h"

namespace alphapoint::web {

struct Call {
  Worklist& worklist;
  const Host& host;
  const Request& request;
  std::string_view name;  // What stands for the '*' of the route's pattern.
  const nlohmann::json& body;  // An object.
};

struct Route {
  std::string_view method;
  std::string_view pattern;
  absl::StatusOr<Response> (*answer)(const Call&);
};

// The first whose pattern fits a path is its route.
std::span<const Route> Routes();

// A header or a parameter of a request. Empty where there is none.
inline std::string_view Lookup(const std::map<std::string, std::string>& map,
                               const std::string& key) {
  const auto found = map.find(key);
  return found == map.end() ? std::string_view() : found->second;
}

}  // namespace alphapoint::web

#endif  // ALPHAPOINT_PACS_WEB_ROUTES_H_
