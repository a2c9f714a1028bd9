#include "io/attempt.hpp"

#include "io/system.hpp"

#include <cstdlib>
#include <string>
#include <system_error>

namespace collet::detail {

template <>
constinit const ErrorType<errors::IoError, needs::all_but_clone> errors::IoError::descriptor("IoError");
template <>
constinit const ErrorType<errors::NetError, needs::all_but_clone> errors::NetError::descriptor("NetError");

const char* name_of(const IoErrorKind& kind) {
  static constexpr const char* names[] = {
      "NotFound",          "PermissionDenied", "AlreadyExists", "NotADirectory", "IsADirectory",
      "DirectoryNotEmpty", "InvalidInput",     "InvalidData",   "UnexpectedEnd", "TooLarge",
      "OutOfResources",    "UnknownHost",      "Unreachable",   "AddressInUse",  "ConnectionRefused",
      "ConnectionLost",    "TlsFailure",       "Other"};
  static_assert(std::size(names) == static_cast<usize>(IoErrorKind::Other) + 1);
  return names[static_cast<usize>(kind)];
}

IoErrorKind kind_of_error_number(int error_number) {
  switch (error_number) {
  case ENOENT: return IoErrorKind::NotFound;
  case EACCES:
  case EPERM:
  case EROFS: return IoErrorKind::PermissionDenied;
  case EEXIST: return IoErrorKind::AlreadyExists;
  case ENOTDIR: return IoErrorKind::NotADirectory;
  case EISDIR: return IoErrorKind::IsADirectory;
  case ENOTEMPTY: return IoErrorKind::DirectoryNotEmpty;
  case EINVAL:
  case EBADF:
  case ESPIPE:
  case ENAMETOOLONG: return IoErrorKind::InvalidInput;
  case EFBIG:
  case E2BIG: return IoErrorKind::TooLarge;
  case EMFILE:
  case ENFILE:
  case ENOMEM:
  case ENOBUFS:
  case ENOSPC:
  case EDQUOT:
  case EAGAIN: return IoErrorKind::OutOfResources;
  case ENETUNREACH:
  case EHOSTUNREACH:
  case ENETDOWN:
  case EADDRNOTAVAIL:
  case EAFNOSUPPORT:
  case ETIMEDOUT: return IoErrorKind::Unreachable;
  case EADDRINUSE: return IoErrorKind::AddressInUse;
  case ECONNREFUSED: return IoErrorKind::ConnectionRefused;
  case ECONNRESET:
  case ECONNABORTED:
  case ENOTCONN:
  case EPIPE: return IoErrorKind::ConnectionLost;
  default: return IoErrorKind::Other;
  }
}

Failure Attempt::failure(IoErrorKind kind, std::string_view reason) const {
  std::string text = "cannot ";
  text.append(action).append(" ").append(subject.empty() ? "''" : subject).append(": ").append(reason);
  if (on_network) return fail(Error::make(errors::NetError{kind, lossy_string(text)}));
  return fail(Error::make(errors::IoError{kind, lossy_string(text)}));
}

Failure Attempt::failure(i64 error_number) const {
  const int number = static_cast<int>(std::abs(error_number));
  return failure(kind_of_error_number(number), std::generic_category().message(number));
}

} // namespace collet::detail
