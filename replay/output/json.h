// Answers as JSON. docs/results.md describes the keys, which scripts rely on.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_JSON_H_
#define ALPHAPOINT_REPLAY_OUTPUT_JSON_H_

#include "nlohmann/json.hpp"
#include "replay/output/answer.h"

namespace alphapoint {

using Json = nlohmann::ordered_json;

// With `views`, a comparison also has what only the report draws.
Json ToJson(Answer answer, bool views);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_JSON_H_
