// `alphapoint serve`: checks the flags, and becomes the program in serve/.

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"

DEFINE_string(directory, "", "the folder that keeps the list; made if missing");
DEFINE_string(http, "127.0.0.1:8143",
              "where the page and the routes listen. Any address but loopback "
              "needs --passwords");
DEFINE_string(mllp, "127.0.0.1:2575",
              "where the HL7 feed comes in. Any address but loopback needs "
              "--peers");
DEFINE_string(notify, "",
              "send each case's tier to this HOST:PORT whenever it changes "
              "(default: off)");
DEFINE_string(peers, "",
              "who may send HL7, as 10.1.2.3,10.4.0.0/16 (default: the "
              "configuration's hl7.peers, or else loopback)");
DEFINE_string(passwords, "", "a file of users and their hashed passwords");
DEFINE_string(add_user, "",
              "serve nothing, but give this user a password in --passwords. It "
              "is read from standard input");
DEFINE_string(hosts, "",
              "the names, with commas, by which browsers reach the page. "
              "localhost and numeric addresses always work");
DEFINE_bool(reader_is_login, false,
            "a reader may act only under the name that they logged in with");
DEFINE_string(viewer, "",
              "a study's address in your viewer, in which {accession} and "
              "{uid} stand for the study's");
DEFINE_string(backups, "",
              "the folder in which POST backup makes its copies (default: "
              "backups, in --directory)");
DEFINE_uint32(capacity, 100000, "the most cases on the list at one time");
DEFINE_double(absent_minutes, 120,
              "a reader who makes no call for this long has left");
DEFINE_double(long_wait_minutes, 480,
              "a case that waits for longer raises an alarm");

namespace alphapoint {
namespace {

namespace fs = std::filesystem;

constexpr char kFlags[] =
    "directory http mllp config notify peers passwords add_user hosts "
    "reader_is_login viewer backups capacity absent_minutes long_wait_minutes";

absl::Status Serve(const Call& call) {
  if (call.Has("add_user") && call.flags.size() > 2) {
    return UsageError("--add_user takes only --passwords");
  }
  std::error_code error;
  if (call.Has("config") && !fs::is_regular_file(FLAGS_config, error)) {
    return UsageError("serve's --config must be a file, and not a pipe");
  }
  std::vector<std::string> words = {"alphapoint-serve"};
  for (const std::string& name : Flags({kFlags})) {
    words.push_back(
        name + "=" +
        gflags::GetCommandLineFlagInfoOrDie(name.c_str()).current_value);
  }
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  // Where tools/install puts it, where Bazel does, and beside this program.
  const fs::path here = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const char* folder : {"../lib/alphapoint", "serve", "."}) {
    const fs::path program = here / folder / words[0];
    execv(program.c_str(), arguments.data());
    if (errno != ENOENT && errno != ENOTDIR) {
      const std::string why = std::generic_category().message(errno);
      return absl::FailedPreconditionError(
          absl::StrCat("cannot run ", program.string(), ": ", why));
    }
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "serve needs the program ", words[0],
      ", which tools/install puts in lib/alphapoint; it may also stand in ",
      here.string()));
}

}  // namespace

Command ServeCommand() {
  return {"serve",
          "--directory=DIR [FLAGS]",
          "Runs the live list from an HL7 feed, with its page.",
          "--directory=worklist --http=127.0.0.1:8143 --mllp=127.0.0.1:2575",
          Command::Operand::kNone,
          {},
          Flags({kFlags}),
          Serve};
}

}  // namespace alphapoint
