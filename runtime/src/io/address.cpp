#include "io/address.hpp"

#include "io/watch.hpp"

#include <arpa/inet.h>
#include <cstring>
#include <memory>
#include <netdb.h>
#include <system_error>
#include <thread>

namespace collet::detail {
namespace {

struct Answer {
  int status = 0;
  int error_number = 0;
  Addresses addresses;
};

Answer look_up(const std::string& host, u16 port, int flags) {
  if (host.find('\0') != std::string::npos) return {EAI_NONAME, 0, {}};
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = flags | AI_NUMERICSERV;
  addrinfo* found = nullptr;
  Answer answer;
  answer.status = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found);
  answer.error_number = errno;
  if (answer.status != 0) return answer;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next)
    if (entry->ai_addrlen <= sizeof(sockaddr_in6))
      std::memcpy(&answer.addresses.emplace_back().version6, entry->ai_addr, entry->ai_addrlen);
  freeaddrinfo(found);
  return answer;
}

Result<Addresses> to_result(Answer answer, const Attempt& attempt) {
  if (!answer.addresses.empty()) return Result<Addresses>::ok(std::move(answer.addresses));
  if (answer.status == EAI_SYSTEM) return attempt.failure(answer.error_number);
  return attempt.failure(IoErrorKind::UnknownHost,
                         gai_strerror(answer.status != 0 ? answer.status : EAI_NONAME));
}

/// Without the brackets that an IPv6 address has in a URL.
std::string bare_host(const String& host) {
  const std::string_view text = as_text(host);
  const bool bracketed = text.starts_with('[') && text.ends_with(']');
  return std::string(bracketed ? text.substr(1, text.size() - 2) : text);
}

/// Shared by a task and the resolver, since a cancelled task leaves before `getaddrinfo` returns.
struct Question {
  std::string host;
  u16 port = 0;
  /// Guards the rest.
  SpinLock lock;
  Waker waker;
  bool abandoned = false;
  std::optional<Answer> answer;

  void settle() {
    if (const Locked guard(lock); abandoned) return;
    Answer found = look_up(host, port, 0);
    const Locked guard(lock);
    answer = std::move(found);
    if (waker && waker.claim()) waker.wake();
  }
};

/// A bounded set of threads, each of which ends as soon as no question is left.
class Resolver {
public:
  static void submit(std::shared_ptr<Question> question) {
    // Never destroyed: a thread may still be inside `getaddrinfo` when the program ends.
    static Resolver& resolver = *new Resolver;
    if (!resolver.enqueue(std::move(question))) return;
    try {
      std::thread([] { resolver.work(); }).detach();
    } catch (const std::system_error&) {
      const Blocking blocking;
      resolver.work();
    }
  }

private:
  static constexpr usize most_threads = 32;

  /// Whether the caller must provide one more thread.
  bool enqueue(std::shared_ptr<Question> question) {
    const std::scoped_lock guard(mutex_);
    questions_.push_back(std::move(question));
    if (threads_ == most_threads) return false;
    ++threads_;
    return true;
  }

  void work() {
    std::unique_lock guard(mutex_);
    while (!questions_.empty()) {
      const std::shared_ptr<Question> question = std::move(questions_.front());
      questions_.pop_front();
      guard.unlock();
      question->settle();
      guard.lock();
    }
    --threads_;
  }

  std::mutex mutex_;
  std::deque<std::shared_ptr<Question>> questions_;
  usize threads_ = 0;
};

/// Awaiting it gives false on cancellation.
struct AnswerWait {
  Question& question;
  Wait wait{};

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (!wait.begin()) return false;
    {
      const Locked guard(question.lock);
      if (question.answer) return false;
      question.waker = wait.open("name lookup", nullptr);
    }
    return wait.park();
  }
  bool await_resume() noexcept {
    const Locked guard(question.lock);
    question.waker = Waker();
    question.abandoned = wait.end() == Wait::cancelled;
    return !question.abandoned;
  }
};

} // namespace

u16 Address::port() const { return ntohs(is_version6() ? version6.sin6_port : version4.sin_port); }

String Address::text() const {
  char host[INET6_ADDRSTRLEN] = "";
  if (!is_version6())
    inet_ntop(AF_INET, &version4.sin_addr, host, sizeof(host));
  else if (IN6_IS_ADDR_V4MAPPED(&version6.sin6_addr))
    inet_ntop(AF_INET, &version6.sin6_addr.s6_addr32[3], host, sizeof(host));
  else
    inet_ntop(AF_INET6, &version6.sin6_addr, host, sizeof(host));
  return lossy_string(join_host_and_port(host, port()));
}

std::string join_host_and_port(std::string_view host, u16 port) {
  const bool needs_brackets = host.find(':') != std::string_view::npos && !host.starts_with('[');
  std::string text(needs_brackets ? "[" : "");
  return text.append(host).append(needs_brackets ? "]:" : ":").append(std::to_string(port));
}

Async<Addresses> resolve(const String& host, u16 port, const Attempt& attempt) {
  Answer literal = look_up(bare_host(host), port, AI_NUMERICHOST);
  if (literal.status == 0) co_return to_result(std::move(literal), attempt);

  const ExternalWait external;
  const auto question = std::make_shared<Question>();
  question->host = bare_host(host);
  question->port = port;
  Resolver::submit(question);
  const bool answered = co_await AnswerWait{*question};
  if (!answered) co_return unwound();
  co_return to_result(std::move(question->answer).value_or(Answer()), attempt);
}

Result<Addresses> resolve_blocking(const String& host, u16 port, const Attempt& attempt) {
  const Blocking blocking;
  return to_result(look_up(bare_host(host), port, 0), attempt);
}

} // namespace collet::detail
