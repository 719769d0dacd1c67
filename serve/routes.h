// Puts the live list's site on an HTTP server: checks the password, reads the
// body, and translates between the library's requests and the site's.

#ifndef ALPHAPOINT_SERVE_ROUTES_H_
#define ALPHAPOINT_SERVE_ROUTES_H_

#include <httplib.h>

#include "pacs/web/site.h"
#include "serve/passwords.h"

namespace alphapoint::serve {

// `passwords` may be null. It and the site must outlive the server's threads.
void AddRoutes(const web::Site& site, Passwords* passwords,
               httplib::Server& server);

}  // namespace alphapoint::serve

#endif  // ALPHAPOINT_SERVE_ROUTES_H_
