#include "http/client/proxy.hpp"
#include "io/support.hpp"

#include "collet/detail/http.hpp"

namespace collet::detail::http {
namespace {

Url url_of(std::string_view text) { return parse_url(text, network_attempt("fetch", text)).value; }

TEST(Url, PercentEscapes) {
  EXPECT_EQ(text_of(percent_encode("a b/é~")), "a%20b%2F%C3%A9~");
  EXPECT_EQ(text_of(percent_decode("a%20b%2f%C3%A9+%zz%-1%4")), "a b/é+%zz%-1%4");
}

TEST(Url, AnOriginHasOneSpelling) {
  EXPECT_EQ(url_of("HTTP://me@Some.Test/a").origin, "http://some.test:80");
  EXPECT_EQ(url_of("https://[fe80::1%25lo]").origin, "https://[fe80::1%lo]:443");
  for (const char* text :
       {"http://127.1", "http://[::1]", "http://a.Localhost.", "http://[::ffff:127.0.0.1]"})
    EXPECT_TRUE(url_of(text).is_loopback()) << text;
  for (const char* text : {"http://127.test", "http://notlocalhost"})
    EXPECT_FALSE(url_of(text).is_loopback()) << text;
}

TEST(Url, CredentialsAreHiddenHoweverItIsMalformed) {
  for (const char* secret : {"me:word", "token", "me:a@b", "me:a/b", "me:a#b", "me:a?b", "me:a b", ":"})
    EXPECT_EQ(without_credentials(std::string("http://") + secret + "@h/a"), "http://***@h/a") << secret;
  EXPECT_EQ(without_credentials("ftp://me:word@h"), "ftp://***@h");
  EXPECT_EQ(without_credentials("http:/me:word@h"), "http:/***@h");
  EXPECT_EQ(without_credentials("me:word@h/a"), "***@h/a");
  EXPECT_EQ(without_credentials("http://h:80/@me?a=b@c"), "http://h:80/@me?a=b@c");
}

TEST(Url, ALocationIsResolvedAsBrowsersDo) {
  const Url base = url_of("http://me:word@h/a/b?q#f/g");
  EXPECT_EQ(resolve_location(base, "c d?e f#g"), "http://me:word@h/a/c%20d?e%20f");
  EXPECT_EQ(resolve_location(base, "?r"), "http://me:word@h/a/b?r");
  EXPECT_EQ(resolve_location(base, "#g"), base.text);
  EXPECT_EQ(resolve_location(base, "//other/x"), "http://other/x");
  EXPECT_EQ(resolve_location(base, "https://other/a b\xE9"), "https://other/a%20b%E9");
}

TEST(Proxy, OnlyWholeLabelsAreExempt) {
  for (const char* list : {"*", "a.test", "x, .A.test.", "test"})
    EXPECT_TRUE(is_exempt_from_proxy("www.a.test", list)) << list;
  for (const char* list : {"", ".", "w.a.test", "www.a", "x.www.a.test"})
    EXPECT_FALSE(is_exempt_from_proxy("www.a.test", list)) << list;
  EXPECT_FALSE(is_exempt_from_proxy("192.0.2.1", "2.1"));
}

} // namespace
} // namespace collet::detail::http
