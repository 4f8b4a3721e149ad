#pragma once

#include <httplib.h>

namespace rbmo::web {

#ifdef RBMO_OLD_HTTPLIB
/// The library's old versions read a request's line and headers whatever their length, before anything can refuse
/// them. This server gives up after 16 kB.
class BoundedServer : public httplib::Server {
  bool process_and_close_socket(socket_t socket) override;
};
#else
using BoundedServer = httplib::Server;
#endif

}  // namespace rbmo::web
