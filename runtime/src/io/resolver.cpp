#include "io/resolver.hpp"

#include "io/bell.hpp"
#include "io/per_process.hpp"
#include "scheduler/system.hpp"

#include <cstring>
#include <list>
#include <netdb.h>
#include <unordered_map>

namespace collet::detail {
namespace {

struct Answer {
  int status = 0;
  int error_number = 0;
  Addresses addresses;
};

Answer look_up(const std::string& host, int flags) {
  if (host.find('\0') != std::string::npos) return {EAI_NONAME, 0, {}};
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = flags;
  addrinfo* found = nullptr;
  Answer answer;
  errno = 0;
  answer.status = getaddrinfo(host.c_str(), nullptr, &hints, &found);
  answer.error_number = errno;
  if (answer.status != 0) return answer;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next)
    if (entry->ai_addrlen <= sizeof(sockaddr_in6))
      std::memcpy(&answer.addresses.emplace_back().version6, entry->ai_addr, entry->ai_addrlen);
  freeaddrinfo(found);
  return answer;
}

Result<Addresses> to_result(Answer answer, u16 port, const Attempt& attempt) {
  for (Address& address : answer.addresses) address.set_port(port);
  if (!answer.addresses.empty()) return Result<Addresses>::ok(std::move(answer.addresses));
  // With no descriptor to read its files or to ask a server, glibc may say that the name does not exist.
  const bool lacks_descriptors = answer.error_number == EMFILE || answer.error_number == ENFILE;
  if (lacks_descriptors || (answer.status == EAI_SYSTEM && answer.error_number != 0))
    return attempt.failure(answer.error_number);
  if (answer.status == EAI_MEMORY) return attempt.failure(ENOMEM);
  return attempt.failure(IoErrorKind::UnknownHost,
                         gai_strerror(answer.status != 0 ? answer.status : EAI_NONAME));
}

/// `getaddrinfo` cannot be interrupted, so a dead name keeps its thread after its tasks have left. All who
/// ask for one name therefore share one lookup, and each name gets a thread of its own.
///
/// The mutex guards everything, the listed askers included. A lookup is in `lookups_` from its first asker
/// until it is answered, or until its last asker leaves before it has a thread. It is in `queue_` until then.
class Resolver {
  struct Lookup;

public:
  /// A task's interest in a name.
  class Asker {
  public:
    Asker(const std::string& host, Bell& bell) : bell_(bell) { resolver_.join(host, *this); }
    Asker(const Asker&) = delete;
    Asker& operator=(const Asker&) = delete;
    ~Asker() { resolver_.leave(*this); }

    std::optional<Answer> take_answer() {
      const std::scoped_lock guard(resolver_.mutex_);
      return std::exchange(answer_, std::nullopt);
    }

  private:
    friend Resolver;

    Resolver& resolver_ = per_process<Resolver>();
    Bell& bell_;
    /// Null once it is answered.
    Lookup* lookup_ = nullptr;
    std::list<Asker*>::iterator place_;
    std::optional<Answer> answer_;
  };

private:
  static constexpr usize most_threads = 512;
  /// Far more than a lookup needs, and small enough for all threads to fit under a limit on address space.
  static constexpr usize stack_bytes = usize{512} << 10U;

  struct Lookup {
    std::string host;
    std::list<Asker*> askers;
    std::optional<std::list<Lookup*>::iterator> place_in_queue;
  };

  void join(const std::string& host, Asker& asker) {
    std::unique_lock guard(mutex_);
    const auto [entry, is_new] = lookups_.try_emplace(host);
    Lookup& lookup = entry->second;
    asker.lookup_ = &lookup;
    asker.place_ = lookup.askers.insert(lookup.askers.end(), &asker);
    if (!is_new) return;
    lookup.host = host;
    lookup.place_in_queue = queue_.insert(queue_.end(), &lookup);
    if (threads_ == most_threads) return;
    ++threads_;
    guard.unlock();
    if (add_thread()) return;
    const Blocking blocking;
    work();
  }

  void leave(const Asker& asker) {
    const std::scoped_lock guard(mutex_);
    Lookup* lookup = asker.lookup_;
    if (lookup == nullptr) return;
    lookup->askers.erase(asker.place_);
    if (!lookup->askers.empty() || !lookup->place_in_queue) return;
    queue_.erase(*lookup->place_in_queue);
    lookups_.erase(lookups_.find(lookup->host));
  }

  bool add_thread() {
    const auto run = [](void* self) -> void* {
      static_cast<Resolver*>(self)->work();
      return nullptr;
    };
    pthread_t thread{};
    if (!start_thread(thread, run, this, stack_bytes)) return false;
    pthread_detach(thread);
    return true;
  }

  /// Ends as soon as no lookup waits for a thread.
  void work() {
    std::unique_lock guard(mutex_);
    while (!queue_.empty()) {
      Lookup& lookup = *queue_.front();
      queue_.pop_front();
      lookup.place_in_queue.reset();
      guard.unlock();
      const Answer answer = look_up(lookup.host, 0);
      guard.lock();
      for (Asker* asker : lookup.askers) {
        asker->answer_ = answer;
        asker->lookup_ = nullptr;
        asker->bell_.ring();
      }
      lookups_.erase(lookups_.find(lookup.host));
    }
    --threads_;
  }

  std::mutex mutex_;
  std::unordered_map<std::string, Lookup> lookups_;
  std::list<Lookup*> queue_;
  usize threads_ = 0;
};

} // namespace

Async<Addresses> resolve(std::string_view host, u16 port, const Attempt& attempt) {
  const std::string name(without_brackets(host));
  Answer literal = look_up(name, AI_NUMERICHOST);
  if (literal.status == 0) co_return to_result(std::move(literal), port, attempt);

  const ExternalWait external;
  Bell bell;
  if (const int error = bell.attach()) co_return attempt.failure(error);
  Resolver::Asker asker(name, bell);
  for (;;) {
    const bool rung = co_await bell.wait("name lookup");
    if (!rung) co_return unwound();
    if (std::optional<Answer> answer = asker.take_answer())
      co_return to_result(std::move(*answer), port, attempt);
  }
}

Result<Addresses> resolve_blocking(std::string_view host, u16 port, const Attempt& attempt) {
  const Blocking blocking;
  return to_result(look_up(std::string(without_brackets(host)), 0), port, attempt);
}

} // namespace collet::detail
