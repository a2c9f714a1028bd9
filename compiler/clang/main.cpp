// The helper executable. Loading Clang takes far longer than checking a program, so `collet` itself does not.
//
//   collet-clang import REQUEST REPLY
//   collet-clang format INPUT OUTPUT

#include "clang/format.hpp"
#include "clang/translate.hpp"

#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/raw_ostream.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <span>

namespace {

int fail(const llvm::Twine& message) {
  llvm::errs() << "collet-clang: " << message << "\n";
  return 1;
}

} // namespace

int main(int count, char** words) {
  const std::span arguments(words, static_cast<std::size_t>(count));
  const llvm::StringRef command = arguments.size() == 4 ? arguments[1] : "";
  if (command != "import" && command != "format") return fail("this program is run by `collet`");
  const auto input = llvm::MemoryBuffer::getFile(arguments[2]);
  if (!input) return fail(llvm::Twine("cannot read ") + arguments[2] + ": " + input.getError().message());

  std::string output;
  if (command == "format")
    output = collet::foreign::format_cpp((*input)->getBuffer());
  else if (const auto request = collet::foreign::decode_request((*input)->getBuffer()))
    output = encode(collet::foreign::translate(*request));
  else
    return fail("the request is damaged");

  // Written in place: the driver gives a folder that it publishes only when the file is complete.
  std::ofstream file(arguments[3], std::ios::binary);
  file << output;
  file.close();
  return file ? 0 : fail(llvm::Twine("cannot write ") + arguments[3] + ": " + std::strerror(errno));
}
