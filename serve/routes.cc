#include "serve/routes.h"

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/text.h"

namespace alphapoint::serve {
namespace {

constexpr std::string_view kRoot = "/alphapoint/";
// The library matches paths by std::regex, which recurses for each byte.
constexpr size_t kMaxPath = 2048;

// `why` needs no escaping.
void Refuse(int status, const std::string& why, httplib::Response& response) {
  response.status = status;
  response.set_content(R"({"error":")" + why + "\"}", "application/json");
}

class Router {
 public:
  Router(const web::Site& site, Passwords* passwords)
      : site_(site), passwords_(passwords) {}

  // `reader` is null for a request whose body does not matter.
  void Answer(const httplib::Request& from, httplib::Response& to,
              const httplib::ContentReader* reader) const {
    web::Request request = {.method =
                                from.method == "HEAD" ? "GET" : from.method};
    if (passwords_ != nullptr) {
      std::optional<std::string> user =
          passwords_->Check(from.get_header_value("Authorization"));
      if (!user) {
        to.set_header("WWW-Authenticate",
                      R"(Basic realm="Alphapoint", charset="UTF-8")");
        return Refuse(401, "this needs a user's name and password", to);
      }
      request.login = *std::move(user);
    }
    if (from.path == "/" || from.path == "/alphapoint") {
      return to.set_redirect("alphapoint/ui");
    }
    if (from.path.size() > kMaxPath) {
      return Refuse(414, "the path is too long", to);
    }
    if (!from.path.starts_with(kRoot)) {
      return Refuse(404, "every route is under /alphapoint/", to);
    }
    request.path = from.path.substr(kRoot.size());
    request.query.insert(from.params.begin(), from.params.end());
    for (const auto& [name, value] : from.headers) {
      std::string& joined = request.headers[Lower(name)];
      joined += (joined.empty() ? "" : ", ") + value;
    }
    // The site refuses a body that is too long, or is not JSON.
    std::string body;
    const auto append = [&body](const char* bytes, size_t size) {
      return body.append(bytes, size).size() <= web::kMaxBodyBytes;
    };
    if (reader != nullptr && !from.is_multipart_form_data() &&
        !(*reader)(append) && body.size() <= web::kMaxBodyBytes) {
      return Refuse(400, "the body is incomplete", to);
    }
    request.body = body;

    web::Response response = site_.Answer(request);
    to.status = response.status;
    to.body = std::move(response.body);
    to.set_header("Content-Type", response.type);
    for (const auto& [name, value] : response.headers) {
      to.set_header(name, value);
    }
  }

 private:
  const web::Site& site_;
  Passwords* passwords_;
};

}  // namespace

void AddRoutes(const web::Site& site, Passwords* passwords,
               httplib::Server& server) {
  using Handled = httplib::Server::HandlerResponse;
  const Router router(site, passwords);
  server.set_pre_routing_handler(
      [router](const httplib::Request& request, httplib::Response& response) {
        if (request.method == "POST" && request.path.size() <= kMaxPath) {
          return Handled::Unhandled;
        }
        router.Answer(request, response, nullptr);
        return Handled::Handled;
      });
  server.Post(R"([\s\S]*)", [router](const httplib::Request& request,
                                     httplib::Response& response,
                                     const httplib::ContentReader& reader) {
    router.Answer(request, response, &reader);
  });
}

}  // namespace alphapoint::serve
