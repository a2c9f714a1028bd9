// Requests that are valid or nearly so, and ways to cut them up. The sequence is the same on every run.
#pragma once

#include <random>
#include <string>
#include <vector>

namespace collet::detail::http {

class RandomRequests {
public:
  std::string next() {
    std::string text = pick({"GET /", "POST /a?b", "HEAD /", "POST http://h/c", "GET /" + filler(240)});
    text += pick({" HTTP/1.1", " HTTP/1.1", " HTTP/1.1", " HTTP/1.1", " HTTP/1.0", " HTTP/3.0"});
    text += "\r\nHost: h\r\n";
    for (auto count = below(3); count != 0; --count)
      text += pick({"A: b", "A: b\r\n c", "X: " + filler(200), "Connection: close", "Connection: keep-alive",
                    "Expect: 100-continue", "Expect: more", "Transfer-Encoding: gzip", "Content-Length: 0"}) +
              "\r\n";
    const std::string body = filler(25);
    text += pick({"\r\n", "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body,
                  "Transfer-Encoding: chunked\r\n\r\n" + chunks()});
    while (below(3) == 0)
      text.replace(below(text.size() + 1), below(3),
                   pick({"", "\r", "\n", "\r\n", " ", ":", ";", "0", {'\0'}}));
    return text;
  }

  std::vector<std::string> split(const std::string& text, std::size_t longest) {
    std::vector<std::string> pieces;
    for (std::size_t start = 0; start < text.size(); start += pieces.back().size())
      pieces.push_back(text.substr(start, 1 + below(longest)));
    return pieces;
  }

private:
  std::size_t below(std::size_t end) { return engine_() % end; }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }
  std::string filler(std::size_t longest) { return std::string(below(longest), 'x'); }

  std::string chunks() {
    std::string text;
    for (auto count = below(4); count != 0; --count) {
      const std::size_t size = 1 + below(9);
      text += std::to_string(size) + pick({"", "", ";a=\"b\"", ";" + filler(240)});
      text += "\r\n" + std::string(size, 'y') + "\r\n";
    }
    return text + "0\r\n" + pick({"", "T: " + filler(240) + "\r\n"}) + "\r\n";
  }

  std::mt19937 engine_;
};

} // namespace collet::detail::http
