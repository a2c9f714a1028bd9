#pragma once

// Rules for make and Ninja: those that we write, and those that tools write for us.

#include "driver/files.hpp"

namespace collet::driver {

/// Says that `target` is made from `inputs`, of which all but the first may vanish. Throws `Failure`.
std::string dependency_rules(const Path& target, const std::vector<std::string>& inputs);

enum class RuleWriter : bool { compiler, linker };

/// The prerequisites of the first rule in `text`.
std::vector<std::string> prerequisites_in(std::string_view text, RuleWriter writer);

} // namespace collet::driver
