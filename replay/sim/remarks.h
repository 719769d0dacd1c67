// What the user is to be told about the way a log was prepared.

#ifndef ALPHAPOINT_REPLAY_SIM_REMARKS_H_
#define ALPHAPOINT_REPLAY_SIM_REMARKS_H_

#include <string>
#include <vector>

namespace alphapoint {

struct Remarks {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_REMARKS_H_
