#include "apps/web/server.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <future>

#include "apps/web/assets.hpp"
#include "apps/web/bounded_server.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/sheet.hpp"
#include "rbmo/report/assets.hpp"

namespace rbmo::web {
namespace {

using httplib::Request;
using httplib::Response;

constexpr const char* loopback = "127.0.0.1";
constexpr std::size_t most_request_bytes = std::size_t{8} << 20;  // Twice the largest study, for JSON's escapes.
constexpr int deepest_request = 8;
constexpr std::size_t server_threads = 12;  // A browser opens six connections, and each tab waits on some.

constexpr std::string_view workbench_frame = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>rbmo</title>
<style>
{1}{2}</style>
</head>
<body>
{3}<script nonce="{0}">{4}</script>
<script nonce="{0}">
{5}{6}</script>
</body>
</html>
)";

/// 128 bits from the system's source of secrets, in hexadecimal.
std::string random_token() {
  std::array<unsigned char, 16> bytes{};
  if (::getentropy(bytes.data(), bytes.size()) != 0) throw Error("the system gives no random numbers for a token");
  std::string token;
  for (const unsigned char byte : bytes) token += fmt::format("{:02x}", byte);
  return token;
}

/// Its time does not tell how much of a guess is right.
bool is_token(const std::string& given, const std::string& token) {
  int differences = given.size() == token.size() ? 0 : 1;
  for (std::size_t i = 0; i < std::min(given.size(), token.size()); ++i) differences |= given[i] ^ token[i];
  return differences == 0;
}

/// As a stream, since the library would compress a plain body, which takes far longer than sending it.
void send_body(Response& response, std::string body, const char* type) {
  if (body.empty()) return;
  const auto kept = std::make_shared<const std::string>(std::move(body));
  response.set_content_provider(
      kept->size(), type, [kept](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
        return offset <= kept->size() && length <= kept->size() - offset && sink.write(kept->data() + offset, length);
      });
}

struct Refusal {
  int status = 0;
  const char* reason = "";
};

/// It is asked before a request's body is read.
std::optional<Refusal> refusal_of(const Request& request, const std::string& host, bool has_token) {
  // A page of another site can reach this port, also under a name of its own that it points at this machine.
  if (request.get_header_value_count("Host") != 1 || request.get_header_value("Host") != host)
    return Refusal{403, "The workbench answers only at the address that it printed."};
  if (request.get_header_value_count("Origin") > 1 ||
      (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host))
    return Refusal{403, "The workbench answers only its own page."};
  if (!has_token)
    return Refusal{403, "The token is missing or wrong. Use the whole address that the workbench printed."};
  if (request.has_header("Range")) return Refusal{416, "The workbench sends only whole files."};
  if (request.has_header("Content-Encoding")) return Refusal{415, "A request must not be compressed."};
  if (request.has_header("Transfer-Encoding") || (request.method != "GET" && !request.has_header("Content-Length")))
    return Refusal{411, "A request must state its length."};
  const std::size_t most = request.path == "/upload" ? io::most_table_bytes : most_request_bytes;
  const auto length =
      request.has_header("Content-Length") ? parse_number(request.get_header_value("Content-Length")) : 0;
  if (!length || *length < 0 || *length > static_cast<double>(most))
    return Refusal{413, "The request is too large: the limit is 64 MB for a table, and 8 MB for anything else."};
  return {};
}

Json request_json(const std::string& body) {
  return Json::parse(body, [](int depth, Json::parse_event_t, Json&) {
    if (depth > deepest_request) throw InputError("the request nests too deep");
    return true;
  });
}

/// Answers a fault of the handler with its description.
httplib::Server::Handler explaining(Workbench& workbench, httplib::Server::Handler handler) {
  return [&workbench, handler = std::move(handler)](const Request& request, Response& response) {
    Json fault;
    try {
      return handler(request, response);
    } catch (const Json::exception& error) {
      response.status = 400;
      fault = {{"message", fmt::format("the request is malformed: {}", error.what())}};
    } catch (const std::exception& error) {
      response.status = dynamic_cast<const Error*>(&error) != nullptr ? 422 : 500;
      fault = workbench.describe_fault(std::current_exception());
    }
    send_body(response, json_text(fault), "application/json");
  };
}

void add_routes(httplib::Server& server, Workbench& workbench) {
  server.Get("/", [](const Request&, Response& response) {
    const std::string nonce = random_token();
    response.set_header(
        "Content-Security-Policy",
        fmt::format("default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; "
                    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
                    nonce));
    send_body(response,
              fmt::format(workbench_frame, nonce, report::assets::style, assets::style, assets::body,
                          report::assets::chart_library, report::assets::charts, assets::scripts),
              "text/html; charset=utf-8");
  });
  server.Post("/api/([a-z]{1,20})", explaining(workbench, [&](const Request& request, Response& response) {
                send_body(response, json_text(workbench.answer(request.matches[1], request_json(request.body))),
                          "application/json");
              }));
  server.Post("/upload", explaining(workbench, [&](const Request& request, Response& response) {
                send_body(response,
                          json_text(workbench.upload(request.get_param_value("study"), request.get_param_value("name"),
                                                     request.body)),
                          "application/json");
              }));
  server.Post("/download", explaining(workbench, [&](const Request& request, Response& response) {
                const Json asked = request_json(request.body);
                send_body(response, workbench.download(asked.at("job"), asked.at("name")), "application/octet-stream");
              }));
}

void configure(httplib::Server& server) {
  server.new_task_queue = [] { return new httplib::ThreadPool(server_threads); };
  // The library's own choice would let a second program listen on the same port.
  server.set_socket_options([](auto socket) {
    const int yes = 1;
    ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_tcp_nodelay(true);
  server.set_keep_alive_max_count(1);  // The unread body of a refused request is then never taken for the next one.
  server.set_keep_alive_timeout(1);
  server.set_payload_max_length(io::most_table_bytes);
  server.set_default_headers({{"Cache-Control", "no-store"},
                              {"Cross-Origin-Resource-Policy", "same-origin"},
                              {"Referrer-Policy", "same-origin"},
                              {"X-Content-Type-Options", "nosniff"}});
}

}  // namespace

bool serve(Workbench& workbench, int port, const Context& context,
           const std::function<void(const Addresses&)>& on_ready) {
  BoundedServer server;
  configure(server);
  if (port == 0) {
    port = server.bind_to_any_port(loopback);
  } else if (!server.bind_to_port(loopback, port)) {
    return false;
  }
  if (port < 0) return false;

  const std::string host = fmt::format("{}:{}", loopback, port), token = random_token(), single_use = random_token();
  std::atomic<bool> is_used = false;
  server.set_pre_routing_handler([&](const Request& request, Response& response) {
    const std::string given = request.get_param_value("token");
    const bool is_first = request.method == "GET" && is_token(given, single_use) && !is_used.exchange(true);
    if (const auto refusal = refusal_of(request, host, is_first || is_token(given, token))) {
      response.status = refusal->status;
      response.set_content(refusal->reason, "text/plain");
    } else if (is_first) {
      response.set_redirect("/?token=" + token, 303);
    } else {
      return httplib::Server::HandlerResponse::Unhandled;
    }
    return httplib::Server::HandlerResponse::Handled;
  });
  add_routes(server, workbench);

  on_ready({fmt::format("http://{}/?token={}", host, token), fmt::format("http://{}/?token={}", host, single_use)});
  std::future<bool> listening = std::async(std::launch::async, [&] { return server.listen_after_bind(); });
  while (listening.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (context.is_cancelled()) server.stop();
  }
  if (!context.is_cancelled()) throw Error("the server can take no more connections");
  return true;
}

}  // namespace rbmo::web
