// From the words of a command line to a checked call.

#ifndef ALPHAPOINT_REPLAY_CLI_CALL_H_
#define ALPHAPOINT_REPLAY_CLI_CALL_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"

namespace alphapoint {

struct Call;

struct Command {
  // How many files it reads: none, any number, at least one, or exactly one.
  enum class Operand { kNone, kOptional, kRequired, kOne };

  std::string name;
  std::string usage;  // What follows the name.
  std::string summary;
  std::string example;
  Operand operand;
  std::vector<std::string> required_flags;
  std::vector<std::string> flags;
  absl::Status (*run)(const Call& call);
};

struct Call {
  bool Has(const std::string& flag) const { return flags.contains(flag); }

  std::string typed;               // Quoted for a shell.
  std::vector<std::string> logs;   // The operands.
  std::vector<std::string> joins;  // Every value of --join.
  // The flags whose earlier values a later one replaced.
  std::set<std::string> overridden;
  // The last value of each flag, or for --where all of them.
  std::map<std::string, std::string> flags;
  // The configuration file under the flags. `policy` is a list to compare.
  Settings settings;
};

// Sets gflags' variables too. `words` follow the command's name. gflags' own
// parser is not used: it exits with 1 on a wrong call, and takes any flag.
absl::StatusOr<Call> ParseCall(const Command& command,
                               const std::vector<std::string>& words);

// Refuses flags of which one would silently undo another.
absl::Status CheckCompatible(const std::vector<std::string>& flags);

std::string Help(const Command& command);

// "; did you mean PREFIXname?", or nothing.
std::string Hint(const std::string& typed,
                 const std::vector<std::string>& names,
                 const std::string& prefix = "");

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_CALL_H_
