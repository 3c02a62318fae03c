#include "io/avahi.hpp"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "io/log.hpp"

namespace racksynth {
namespace {

struct AvahiRelease {
  void operator()(AvahiSimplePoll* poll) const { avahi_simple_poll_free(poll); }
  void operator()(AvahiClient* client) const { avahi_client_free(client); }
  void operator()(AvahiEntryGroup* group) const { avahi_entry_group_free(group); }
  void operator()(char* text) const { avahi_free(text); }
};
template <class Handle>
using AvahiOwned = std::unique_ptr<Handle, AvahiRelease>;

/// One connection to avahi-daemon, from its start to its first failure.
class AvahiPublisher {
 public:
  AvahiPublisher(Announcement& announcement, const AvahiPoll* poll) : announcement_(announcement) {
    client_.reset(avahi_client_new(poll, AvahiClientFlags{}, nullptr, nullptr, &error_));
  }

  /// Brings the announcement into line with the daemon's state. Returns an Avahi error code.
  int update() {
    if (!client_) return error_;
    switch (avahi_client_get_state(client_.get())) {
      case AVAHI_CLIENT_S_RUNNING:
        return keep_published();
      case AVAHI_CLIENT_FAILURE:
        return AVAHI_ERR_DISCONNECTED;
      default:  // The host's name is being settled, and our records point to it.
        group_.reset();
        return AVAHI_OK;
    }
  }

 private:
  static void group_changed(AvahiEntryGroup* /*group*/, AvahiEntryGroupState state, void* user) {
    auto& self = *static_cast<AvahiPublisher*>(user);
    self.group_state_ = state;
    if (state == AVAHI_ENTRY_GROUP_ESTABLISHED) {
      log::info("announced through Avahi as \"{}\"", self.announcement_.name);
    }
  }

  int keep_published() {
    if (!group_) return publish();
    if (group_state_ == AVAHI_ENTRY_GROUP_FAILURE) return AVAHI_ERR_FAILURE;
    if (group_state_ != AVAHI_ENTRY_GROUP_COLLISION) return AVAHI_OK;
    take_next_name();
    return publish();
  }

  int publish() {
    constexpr int max_names_tried = 32;
    for (int tried = 0; tried < max_names_tried; ++tried) {
      const int result = add_services();
      if (result == AVAHI_OK) return avahi_entry_group_commit(group_.get());
      if (result != AVAHI_ERR_COLLISION) return result;
      take_next_name();  // Another daemon on this host has it.
    }
    return AVAHI_ERR_COLLISION;
  }

  int add_services() {
    group_.reset(avahi_entry_group_new(client_.get(), group_changed, this));
    if (!group_) return avahi_client_errno(client_.get());
    const AvahiProtocol protocol = announcement_.ipv4_only ? AVAHI_PROTO_INET : AVAHI_PROTO_UNSPEC;
    for (const auto& service : announcement_.services) {
      const int result = avahi_entry_group_add_service_strlst(
          group_.get(), AVAHI_IF_UNSPEC, protocol, AvahiPublishFlags{}, announcement_.name.c_str(),
          service.type.c_str(), nullptr, nullptr, service.port, nullptr);
      if (result != AVAHI_OK) return result;
    }
    return AVAHI_OK;
  }

  void take_next_name() {
    const AvahiOwned<char> next(avahi_alternative_service_name(announcement_.name.c_str()));
    if (next) announcement_.name = next.get();
  }

  Announcement& announcement_;
  int error_ = AVAHI_ERR_FAILURE;
  AvahiOwned<AvahiClient> client_;
  AvahiOwned<AvahiEntryGroup> group_;  ///< After the client, which must outlive it.
  AvahiEntryGroupState group_state_ = AVAHI_ENTRY_GROUP_UNCOMMITED;
};

}  // namespace

class AvahiAnnouncer::Worker {
 public:
  explicit Worker(Announcement announcement)
      : announcement_(std::move(announcement)), thread_([this] { run(); }) {}
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  ~Worker() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    stop_signal_.notify_one();
    thread_.join();
  }

 private:
  /// How long a request to stop may go unseen. Avahi's own wake-up is not safe across threads.
  static constexpr int poll_milliseconds = 500;
  static constexpr std::chrono::seconds retry_time{5};

  void run() {
    pthread_setname_np(pthread_self(), "avahi");
    bool warned = false;
    do {
      const int error = announce_until_failure();
      if (error != AVAHI_OK && !std::exchange(warned, true)) {
        log::info("not announced on the network until Avahi answers: {}", avahi_strerror(error));
      }
    } while (!stops_within(retry_time));
  }

  int announce_until_failure() {
    const AvahiOwned<AvahiSimplePoll> poll(avahi_simple_poll_new());
    if (!poll) return AVAHI_ERR_NO_MEMORY;
    AvahiPublisher publisher(announcement_, avahi_simple_poll_get(poll.get()));
    while (!stops_within({})) {
      if (const int error = publisher.update(); error != AVAHI_OK) return error;
      if (avahi_simple_poll_iterate(poll.get(), poll_milliseconds) != 0) return AVAHI_ERR_OS;
    }
    return AVAHI_OK;
  }

  bool stops_within(std::chrono::seconds time) {
    std::unique_lock lock(mutex_);
    return stop_signal_.wait_for(lock, time, [this] { return stopping_; });
  }

  Announcement announcement_;
  std::mutex mutex_;
  std::condition_variable stop_signal_;
  bool stopping_ = false;
  std::thread thread_;
};

AvahiAnnouncer::AvahiAnnouncer(Announcement announcement)
    : worker_(std::make_unique<Worker>(std::move(announcement))) {}

AvahiAnnouncer::~AvahiAnnouncer() = default;

}  // namespace racksynth
