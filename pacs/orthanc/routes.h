// The routes under /alphapoint/, with no word of Orthanc. See docs/orthanc.md.

#ifndef ALPHAPOINT_PACS_ORTHANC_ROUTES_H_
#define ALPHAPOINT_PACS_ORTHANC_ROUTES_H_

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "pacs/worklist.h"

namespace alphapoint::orthanc {

struct Request {
  std::string_view method;
  std::string_view path;  // After "/alphapoint/", decoded.
  std::map<std::string_view, std::string_view> query;    // Maybe not decoded.
  std::map<std::string_view, std::string_view> headers;  // Lower-case names.
  std::string_view body;
};

struct Response {
  uint16_t status = 200;
  const char* type = "application/json";
  std::string body;
  const char* allow = nullptr;  // With 405.
};

// An error has the body {"error": why}.
Response Answer(Worklist& worklist, const Request& request);

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_ROUTES_H_
