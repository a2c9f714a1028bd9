// What `std.http` is built on. Programs that do not import it neither include this nor link its libraries.
#pragma once

#include "collet/detail/io/net.hpp"
#include "collet/detail/values/time.hpp"

namespace collet::detail::http {

struct Header {
  String name{};
  String value{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Header");
    visitor.field("name", self.name...);
    visitor.field("value", self.value...);
  }
};

struct Request {
  String method{};
  String url{};
  Vec<Header> headers{};
  Vec<u8> body{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Request");
    visitor.field("method", self.method...);
    visitor.field("url", self.url...);
    visitor.field("headers", self.headers...);
    visitor.field("body", self.body...);
  }
};

struct Response {
  i32 status{};
  Vec<Header> headers{};
  Vec<u8> body{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Response");
    visitor.field("status", self.status...);
    visitor.field("headers", self.headers...);
    visitor.field("body", self.body...);
  }
};

struct ClientOptions {
  usize max_body_bytes{};
  usize max_redirects{};
  Maybe<String> ca_file{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("ClientOptions");
    visitor.field("max_body_bytes", self.max_body_bytes...);
    visitor.field("max_redirects", self.max_redirects...);
    visitor.field("ca_file", self.ca_file...);
  }
};

struct ServerOptions {
  usize max_header_bytes{};
  usize max_body_bytes{};
  Duration idle_timeout{};
  Duration read_timeout{};
  Duration shutdown_timeout{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("ServerOptions");
    visitor.field("max_header_bytes", self.max_header_bytes...);
    visitor.field("max_body_bytes", self.max_body_bytes...);
    visitor.field("idle_timeout", self.idle_timeout...);
    visitor.field("read_timeout", self.read_timeout...);
    visitor.field("shutdown_timeout", self.shutdown_timeout...);
  }
};

/// The value of the first header of that name, in any case.
Maybe<String> find_header(View<const Header> headers, const String& name);
String percent_encode(const String& text);
/// A malformed escape stays as it is.
String percent_decode(const String& text);

/// Fails with a `NetError`. Any status is a success.
Async<Response> send(const Request& request, const ClientOptions& options);

/// How to serve. Unlike `ServerOptions` it is no record to programs, so it can gain settings.
struct Server {
  Server with_max_connections(usize count) const { return with(&Server::max_connections, count); }
  Server with_request_memory(usize bytes) const { return with(&Server::request_memory, bytes); }
  Server with_response_memory(usize bytes) const { return with(&Server::response_memory, bytes); }
  Server cancelling_on_disconnect() const { return with(&Server::cancels_on_disconnect, true); }

  template <class T> Server with(T Server::* setting, T value) const {
    Server changed = *this;
    changed.*setting = value;
    return changed;
  }

  ServerOptions options{};
  usize max_connections = 100'000;
  usize request_memory = usize{256} << 20U;
  usize response_memory = usize{512} << 20U;
  bool cancels_on_disconnect = false;

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Server");
    visitor.field("options", self.options...);
    visitor.field("max_connections", self.max_connections...);
    visitor.field("request_memory", self.request_memory...);
    visitor.field("response_memory", self.response_memory...);
    visitor.field("cancels_on_disconnect", self.cancels_on_disconnect...);
  }
};

class Conversation;
class ConnectionSet;
void destroy_owned(Conversation* conversation) noexcept;
void destroy_owned(ConnectionSet* connections) noexcept;

/// The server's end of a connection, for use by one task. Its operations fail only by unwinding.
struct Connection {
  static constexpr const char* type_name = "<Connection>";

  static Connection open(ConnectionSet& server, Socket socket);

  /// None when the connection is to be closed. It answers malformed, oversized and slow requests itself.
  Async<Maybe<Request>> next_request() const;
  /// Waits until the client leaves, and then cancels the task that took the request. A child of that task
  /// runs it, and ends before the next operation.
  Async<Unit> cancel_on_departure() const;
  Async<Unit> respond(Response response) const;
  /// Answers a request that got no response with an error, and lets the client read what was sent.
  /// It takes a bounded time, so it may be shielded.
  Async<Unit> finish() const;

  Owner<Conversation> conversation;
};

/// A server at work; see `ConnectionSet`. It outlives its connections.
struct Connections {
  static Connections make(const Server& server);

  Async<Vec<Connection>> admit(const Listener& listener) const;
  Async<Unit> drain() const;

  Owner<ConnectionSet> set;
};

} // namespace collet::detail::http
