#include "emit/names.hpp"

#include "base/unicode.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace collet::emit {
namespace {

constexpr std::string_view keywords =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t "
    "class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue "
    "contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false "
    "float for friend goto if import inline int long module mutable namespace new noexcept not not_eq "
    "nullptr "
    "operator or or_eq private protected public register reinterpret_cast requires return short signed "
    "sizeof static static_assert static_cast struct switch template this thread_local throw true try typedef "
    "typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor "
    "xor_eq";

/// The macros of the compilers and of the C library that `looks_like_macro` does not cover.
constexpr std::string_view macros =
    "alloca assert assert_perror be16toh be32toh be64toh complex defined errno h_addr h_errno htobe16 "
    "htobe32 "
    "htobe64 htole16 htole32 htole64 i386 isalnum_l isalpha_l isascii isascii_l isblank_l iscntrl_l "
    "isdigit_l "
    "isgraph_l islower_l isprint_l ispunct_l isspace_l issubnormal isupper_l isxdigit_l le16toh le32toh "
    "le64toh linux major makedev math_errhandling minor offsetof pthread_cleanup_pop "
    "pthread_cleanup_pop_restore_np pthread_cleanup_push pthread_cleanup_push_defer_np sched_priority setjmp "
    "sigsetjmp st_atime st_ctime st_mtime stderr stdin stdout strdupa strndupa timeradd timerclear timercmp "
    "timerisset timersub toascii toascii_l unix va_arg "
    "va_copy va_end va_start";

constexpr std::string_view namespaces = "collet std";

/// What generated code spells without qualification.
constexpr std::string_view own_names =
    "Self Union Visitor app f32 f64 i8 i16 i32 i64 rt types u8 u16 u32 u64 usize";

/// The plain words among the C library's functions, variables and types, and `main`.
constexpr std::string_view c_library_names = "abort abs accept access acct alarm basename bind brk ceil "
                                             "chdir chmod chown clock clone close connect cos crypt "
                                             "daemon daylight dirname div dup environ erf error exit exp "
                                             "floor fork free gamma getenv getline getopt index kill "
                                             "link linger listen log main malloc mkdir nan nice open pause "
                                             "pipe poll pow printf puts qsort raise rand random read "
                                             "realpath recv remainder remove rename revoke rewind rmdir "
                                             "round scanf select send shutdown signal sin sleep "
                                             "socket splice sqrt stat swab symlink sync syscall system tan "
                                             "tee time timezone tm tmpfile trunc truncate uint "
                                             "ulong unlink unshare ushort wait write";

std::unordered_set<std::string_view> words_of(std::initializer_list<std::string_view> lists) {
  std::unordered_set<std::string_view> words;
  for (std::string_view list : lists) {
    while (!list.empty()) {
      const std::size_t length = std::min(list.find(' '), list.size());
      words.insert(list.substr(0, length));
      list.remove_prefix(std::min(length + 1, list.size()));
    }
  }
  return words;
}

bool is_upper(char letter) { return letter >= 'A' && letter <= 'Z'; }
bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// `EOF`, `E2BIG`, `M_PIl`, `PRId64`. No standard macro ends in an underscore.
bool looks_like_macro(std::string_view name) {
  if (name.size() < 2 || name.back() == '_' || !is_upper(name[0])) return false;
  const auto* const end =
      std::ranges::find_if(name, [](char letter) { return !is_upper(letter) && !is_digit(letter); });
  return end == name.end() || *end == '_' || name.starts_with("PRI") || name.starts_with("SCN");
}

/// Letters that every compiler takes in an identifier, and that no normalisation changes.
bool is_portable_letter(char32_t letter) {
  constexpr std::array<std::array<char32_t, 2>, 14> ranges = {{{'a', 'z'},
                                                               {'A', 'Z'},
                                                               {'0', '9'},
                                                               {0xC0, 0xD6},
                                                               {0xD8, 0xF6},
                                                               {0xF8, 0x24F},
                                                               {0x391, 0x3A1},
                                                               {0x3A3, 0x3CE},
                                                               {0x400, 0x481},
                                                               {0x48A, 0x4FF},
                                                               {0x3041, 0x3096},
                                                               {0x30A1, 0x30FA},
                                                               {0x4E00, 0x9FA5},
                                                               {0xAC00, 0xD7A3}}};
  return std::ranges::any_of(ranges, [&](auto range) { return letter >= range[0] && letter <= range[1]; });
}

} // namespace

std::string public_identifier(std::string_view name) {
  static const auto reserved = words_of({keywords, macros, namespaces});
  std::string text;
  while (!name.empty()) {
    const Character next = first_character(name);
    if (is_portable_letter(next.value))
      text += name.substr(0, next.size);
    else if (next.value >= 0x80)
      text += fmt::format("u{:04x}", static_cast<std::uint32_t>(next.value));
    else if (!text.empty() && text.back() != '_') // C++ reserves `__`, and some leading underscores
      text += '_';
    name.remove_prefix(next.size);
  }
  if (text.empty() || is_digit(text[0])) text.insert(0, "v");
  if (reserved.contains(text) || looks_like_macro(text)) text += '_';
  return text;
}

std::string identifier(std::string_view name) {
  static const auto reserved = words_of({own_names});
  const std::string text = public_identifier(name);
  return reserved.contains(text) ? text + '_' : text;
}

bool is_c_library_name(std::string_view name) { return words_of({c_library_names}).contains(name); }

std::string numbered(const std::string& stem, unsigned attempt) {
  return identifier(fmt::format("{}_{}", stem, attempt));
}

std::string GlobalNames::claim_function(std::string_view wanted) {
  return *functions_.insert(scope_.claim(wanted)).first;
}

std::string GlobalNames::claim_type(std::string_view wanted) {
  return *types_.insert(scope_.claim(wanted, [&](const std::string& name) { return inner_.contains(name); }))
              .first;
}

} // namespace collet::emit
