// The command line. Exit status: 0 done, 1 bad data or a failure, 2 a wrong
// call.

#include <algorithm>
#include <cstdio>
#include <new>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/output_file.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/c_api.h"
#include "replay/cli/commands.h"

namespace alphapoint {
namespace {

std::vector<Command> Commands() {
  return {ReplayCommand(), InspectCommand(), TuneCommand(),
          SweepCommand(),  TheoryCommand(),  GenerateCommand(),
          ImportCommand(), ExportCommand(),  ServeCommand()};
}

std::string Overview() {
  std::string text =
      "Usage: alphapoint COMMAND [FLAGS]\n\n"
      "Replays a radiology department's case log under worklist policies.\n\n";
  for (const Command& command : Commands()) {
    absl::StrAppendFormat(&text, "  %-10s%s\n", command.name, command.summary);
  }
  return text +
         "\n`alphapoint COMMAND --help` gives its flags and an "
         "example.\n`alphapoint --version` gives the release.";
}

bool AsksForHelp(const std::string& word) {
  return word == "--help" || word == "-help" || word == "-h";
}

absl::Status Run(std::vector<std::string> words) {
  if (words.empty()) {
    return UsageError("no command.\n\n" + Overview());
  }
  if (words[0] == "--version" || words[0] == "-version" ||
      words[0] == "version") {
    return WriteFile("-", "alphapoint " ALPHAPOINT_VERSION "\n");
  }
  if (words[0] == "help" || AsksForHelp(words[0])) {
    if (words.size() == 1) return WriteFile("-", Overview() + "\n");
    words = {words[1], "--help"};
  }
  std::vector<std::string> names;
  for (const Command& command : Commands()) {
    names.push_back(command.name);
    if (command.name != words[0]) continue;
    words.erase(words.begin());
    if (std::ranges::any_of(words, AsksForHelp)) {
      return WriteFile("-", Help(command));
    }
    const absl::StatusOr<Call> call = ParseCall(command, words);
    absl::Status status = call.ok() ? command.run(*call) : call.status();
    if (!IsUsageError(status)) return status;
    return UsageError(absl::StrCat(status.message(), "\nSee `alphapoint ",
                                   command.name, " --help`."));
  }
  return UsageError(absl::StrCat("there is no command ", Quoted(words[0]),
                                 Hint(words[0], names),
                                 "\nSee `alphapoint --help`."));
}

}  // namespace
}  // namespace alphapoint

int main(int argc, char** argv) {
  alphapoint::RemoveTemporariesOnSignals();
  absl::Status status;
  try {
    status = alphapoint::Run({argv + 1, argv + argc});
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("out of memory");
  }
  if (status.ok()) return 0;
  absl::FPrintF(stderr, "alphapoint: %s\n", status.message());
  return alphapoint::IsUsageError(status) ? 2 : 1;
}
