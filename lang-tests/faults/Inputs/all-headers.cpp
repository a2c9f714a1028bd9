// The runtime's headers that generated code may include.
#include <collet/generated.hpp>

#include <collet/detail/embedding/bridge.hpp>
#include <collet/detail/http.hpp>
#include <collet/detail/json.hpp>
