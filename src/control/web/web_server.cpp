#include "control/web/web_server.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/web/access.hpp"
#include "control/web/assets.hpp"
#include "control/web/oscquery.hpp"
#include "control/web/oscquery_socket.hpp"
#include "control/web/panel_socket.hpp"
#include "engine/input_error.hpp"
#include "io/avahi.hpp"
#include "io/http/server.hpp"
#include "io/log.hpp"
#include "io/net/allow_list.hpp"

namespace racksynth::web {
namespace {

constexpr std::string_view panel_prefix = "/panel/";

/// Requests are only ever compared with the names of the embedded files.
http::Response asset_response(std::string_view name, const std::optional<std::string>& held_etag) {
  for (const Asset& asset : panel_assets()) {
    if (asset.name != name) continue;
    http::Response response{.headers = {{"Content-Type", std::string(asset.content_type)},
                                        {"ETag", std::string(asset.etag)},
                                        {"Cache-Control", "no-cache"}}};
    if (held_etag == asset.etag) {
      response.status = 304;
    } else {
      response.body = asset.bytes;
    }
    return response;
  }
  return http::text_response(404, "No such file.");
}

/// OSCQuery has "/" too. Unlike browsers its clients do not ask for HTML first, but for Java's.
bool asks_for_panel(const http::Request& request, std::string_view path) {
  if (path == "/panel" || path == panel_prefix || path == "/index.html") return true;
  if (same_ignoring_case(request.query(), "HTML")) return true;
  const std::string accept = request.header("Accept").value_or("");
  return path == "/" && request.query().empty() && accept.starts_with("text/html") &&
         !request.header("User-Agent").value_or("").starts_with("Java/");
}

http::Response method_refusal(const char* allowed) {
  http::Response response = http::text_response(405, "That method is not allowed here.");
  response.headers.emplace_back("Allow", allowed);
  return response;
}

/// `host` has passed the Gate, or is empty.
void add_browser_policy(http::Response& response, std::string_view host) {
  // Older Safari does not take 'self' to cover a WebSocket.
  const std::string socket_source =
      host.empty() || host.starts_with('[') ? "" : " ws://" + std::string(host);
  const http::Headers policy = {
      {"Content-Security-Policy",
       "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
       "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
       "connect-src 'self'" +
           socket_source},
      {"X-Content-Type-Options", "nosniff"},
      {"X-Frame-Options", "DENY"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"Referrer-Policy", "same-origin"},
      {"Cache-Control", "no-store"},
      {"Vary", "Accept"}};
  for (const auto& field : policy) {
    const bool given = std::any_of(response.headers.begin(), response.headers.end(),
                                   [&](const auto& own) { return own.first == field.first; });
    if (!given) response.headers.push_back(field);
  }
}

std::vector<std::string> with_own_host_names(std::vector<std::string> names) {
  for (std::string& name : own_host_names()) names.push_back(std::move(name));
  return names;
}

}  // namespace

class WebServer::Routes final : public http::Site {
 public:
  Routes(const RigNetwork& network, RemoteControl& remote)
      : address_(network.listen),
        host_{.name = "racksynth on " + short_host_name().substr(0, 40),
              .osc_port = static_cast<std::uint16_t>(network.osc_port)},
        allowed_(network.allow),
        remote_(remote),
        gate_(with_own_host_names(network.hosts), network.password),
        server_({network.listen, static_cast<std::uint16_t>(network.http_port)}, *this) {}

  void listening(std::uint16_t port) override {
    if (address_.is_any()) {
      log::info("the panel is at http://{}.local:{}/", short_host_name(), port);
    }
    for (const IpAddress& address : addresses_served()) {
      log::info("the panel is at http://{}/", Endpoint{address, port}.text());
    }
    if (address_.is_loopback()) return;
    announcer_.emplace(Announcement{
        .name = host_.name,
        .services = {{"_oscjson._tcp", port}, {"_http._tcp", port}, {"_osc._udp", host_.osc_port}},
        .ipv4_only = address_.is_v4()});
  }

  [[nodiscard]] bool admits(const IpAddress& peer) const override {
    if (allowed_.allows(peer)) return true;
    log::warning("refused HTTP from {}, which is not in the allow list", peer.text());
    return false;
  }

  http::Response respond(const http::Request& request) override {
    if (auto refusal = gate_.refuse_stranger(request)) {
      add_browser_policy(*refusal, "");
      return std::move(*refusal);
    }
    http::Response response = route(request);
    add_browser_policy(response, request.header("Host").value_or(""));
    return response;
  }

  http::Upgrade upgrade(const http::Request& request, http::Wake wake) override {
    if (auto refusal = gate_.refuse_stranger(request)) return std::move(*refusal);
    if (auto refusal = gate_.refuse_unauthorised(request, http::Clock::now())) {
      return std::move(*refusal);
    }
    if (request.path() == "/panel/socket") {
      return std::make_unique<PanelSocket>(remote_, std::move(wake));
    }
    return std::make_unique<OscQuerySocket>(remote_, std::move(wake));
  }

 private:
  [[nodiscard]] std::vector<IpAddress> addresses_served() const {
    if (!address_.is_any()) return {address_};
    std::vector<IpAddress> addresses;
    for (const IpNetwork& network : interface_networks()) {
      if (network.base.is_v4()) addresses.push_back(network.base);
    }
    return addresses;
  }

  http::Response route(const http::Request& request) {
    const std::string path = request.path();
    const bool is_login = path == "/panel/login";
    if (is_login && request.method == "POST") return gate_.log_in(request, http::Clock::now());
    if (request.method != "GET" && request.method != "HEAD") {
      return method_refusal(is_login ? "GET, HEAD, POST" : "GET, HEAD");
    }

    // Scripts and styles hold nothing of the rig, and the page needs them to ask for the password.
    const bool is_page = asks_for_panel(request, path);
    if (!is_page && !is_login && path.starts_with(panel_prefix)) {
      return asset_response(path.substr(panel_prefix.size()), request.header("If-None-Match"));
    }

    if (auto refusal = gate_.refuse_unauthorised(request, http::Clock::now())) {
      if (is_page) replace_with_page(*refusal);
      return std::move(*refusal);
    }
    if (is_login) return {.status = 204};
    if (is_page) return asset_response("index.html", request.header("If-None-Match"));
    return answer_oscquery(remote_.structure()->root, path, request.query(), host_,
                           [this](const OscNode& node) { return remote_.read(node); });
  }

  /// Keeps the refusal's status. The page finds that it is locked out, and asks for the password.
  static void replace_with_page(http::Response& refusal) {
    refusal.body = asset_response("index.html", std::nullopt).body;
    for (auto& [name, value] : refusal.headers) {
      if (name == "Content-Type") value = "text/html; charset=utf-8";
    }
  }

  const IpAddress address_;
  const HostInfo host_;
  const AllowList allowed_;
  RemoteControl& remote_;
  Gate gate_;
  std::optional<AvahiAnnouncer> announcer_;
  http::Server server_;  ///< Last, since it calls on the rest from its start to its end.
};

WebServer::WebServer(const RigNetwork& network, RemoteControl& remote)
    : routes_(std::make_unique<Routes>(network, remote)) {}

WebServer::~WebServer() = default;

}  // namespace racksynth::web
