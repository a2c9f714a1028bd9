// The errors of the operating system.
#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail {

enum class IoErrorKind : u8 {
  NotFound,
  PermissionDenied,
  AlreadyExists,
  NotADirectory,
  IsADirectory,
  DirectoryNotEmpty,
  InvalidInput,
  InvalidData,
  UnexpectedEnd,
  TooLarge,
  OutOfResources,
  UnknownHost,
  Unreachable,
  AddressInUse,
  ConnectionRefused,
  ConnectionLost,
  TlsFailure,
  Other,
};

const char* name_of(const IoErrorKind& kind);

namespace errors {

template <bool IsNetwork> struct SystemError {
  static const ErrorType<SystemError, needs::all_but_clone> descriptor;

  IoErrorKind kind{};
  String message{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record(IsNetwork ? "NetError" : "IoError");
    visitor.field("kind", self.kind...);
    visitor.field("message", self.message...);
  }
};

using IoError = SystemError<false>;
using NetError = SystemError<true>;
template <> const ErrorType<IoError, needs::all_but_clone> IoError::descriptor;
template <> const ErrorType<NetError, needs::all_but_clone> NetError::descriptor;

} // namespace errors
} // namespace collet::detail
