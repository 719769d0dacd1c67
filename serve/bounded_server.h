// cpp-httplib's server, with bounds on what a client can make it do.
//
// The library's version 0.11 reads headers and chunked bodies of any length,
// times each read and not the request, and gives a few idle connections all of
// its threads. So here each connection has a thread of its own, carries one
// request, and is read through a stream that ends at a size and at a deadline.

#ifndef ALPHAPOINT_SERVE_BOUNDED_SERVER_H_
#define ALPHAPOINT_SERVE_BOUNDED_SERVER_H_

#include <httplib.h>

#include <thread>

#include "absl/status/statusor.h"
#include "pacs/feed/address.h"

namespace alphapoint::serve {

class BoundedServer : public httplib::Server {
 public:
  BoundedServer();
  ~BoundedServer() override { Stop(); }

  // Starts to serve on threads of its own, and gives the port that it chose.
  absl::StatusOr<feed::Endpoint> Start(feed::Endpoint address);

  // Answers the requests that it has read, drops the rest, and returns.
  void Stop();

 private:
  bool process_and_close_socket(socket_t socket) override;

  const feed::Descriptor stop_;
  std::thread thread_;
};

}  // namespace alphapoint::serve

#endif  // ALPHAPOINT_SERVE_BOUNDED_SERVER_H_
