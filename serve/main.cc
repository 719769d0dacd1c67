// The program that `alphapoint serve` turns into, once it has checked its
// flags. It stands apart so that the analyst's commands need not load the HTTP,
// TLS and SQLite libraries. Each argument is NAME=VALUE, and every flag is
// given.

#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "serve/passwords.h"
#include "serve/serve.h"

namespace alphapoint::serve {
namespace {

// A line of standard input. On a terminal it is asked for, and not shown.
std::string ReadPassword(const char* prompt) {
  termios usual = {};
  const bool terminal = tcgetattr(STDIN_FILENO, &usual) == 0;
  if (terminal) {
    termios hidden = usual;
    hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden);
    std::fputs(prompt, stderr);
  }
  std::string line;
  std::getline(std::cin, line);
  if (terminal) tcsetattr(STDIN_FILENO, TCSANOW, &usual);
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

absl::Status AddUser(const std::string& path, const std::string& user) {
  if (path.empty()) return UsageError("--add_user needs --passwords");
  const std::string password = ReadPassword("Password: ");
  if (isatty(STDIN_FILENO) && ReadPassword("Again: ") != password) {
    return absl::FailedPreconditionError("the two passwords differ");
  }
  return SetPassword(path, user, password);
}

absl::Status Run(Flags flags) {
  if (!flags.contains("directory")) {
    return UsageError("run this program as `alphapoint serve`");
  }
  return flags["add_user"].empty()
             ? Serve(std::move(flags))
             : AddUser(flags["passwords"], flags["add_user"]);
}

}  // namespace
}  // namespace alphapoint::serve

int main(int argc, char** argv) {
  const absl::Status status = alphapoint::pacs::Guard([&] {
    alphapoint::serve::Flags flags;
    for (int i = 1; i < argc; ++i) {
      flags.insert(std::pair<std::string, std::string>(
          absl::StrSplit(argv[i], absl::MaxSplits('=', 1))));
    }
    return alphapoint::serve::Run(std::move(flags));
  });
  if (status.ok()) return 0;
  const bool usage = alphapoint::IsUsageError(status);
  absl::FPrintF(stderr, "alphapoint: %s\n%s", status.message(),
                usage ? "See `alphapoint serve --help`.\n" : "");
  return usage ? 2 : 1;
}
