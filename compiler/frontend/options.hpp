#pragma once

#include <cstdint>

namespace collet::frontend {

/// A program that is only checked needs each function's IR for just a moment, and so far less memory.
enum class Purpose : std::uint8_t { check, generate };

/// The forms between the checked tree and C++ that can be printed.
enum class Stage : std::uint8_t { ir, optimised, mono };

struct PipelineOptions {
  Purpose purpose = Purpose::generate;
  bool keep_copies = false; ///< skip the pass that removes copies
  bool verify = false;      ///< run the IR's verifier; a broken invariant throws `std::logic_error`
};

} // namespace collet::frontend
