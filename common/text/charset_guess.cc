#include "common/text/charset_guess.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr absl::string_view kCommonSmall = "àáâäåæçèéêíñóôöøúüßã";
constexpr absl::string_view kRareSmall = "ëìîïòõùûœšžðþýÿ";
constexpr absl::string_view kCommonCapitals = "ÄÅÆÇÉÑÖØÜÁÍÓÚÈÀ";
constexpr absl::string_view kRareCapitals = "ÂÃÊËÌÎÏÒÔÕÙÛŒŠŽÐÞÝ";
constexpr absl::string_view kSigns = "£€¥§°©®½¼¾±µ¿¡«»–—“”‘’…•·ºª²³\u00A0";

// How well `character` fits between two bytes.
int Fit(absl::string_view character, unsigned char before,
        unsigned char after) {
  const auto among = [&](absl::string_view characters) {
    return absl::StrContains(characters, character);
  };
  const bool in_word =
      absl::ascii_isalpha(before) && absl::ascii_isalpha(after);
  // Other alphabets have whole words of such bytes.
  if (before >= 0x80 && after >= 0x80) return -2;
  if (among(kCommonSmall) || among(kRareSmall)) {
    if (absl::ascii_isupper(after) && character != "ß") return -1;
    return among(kCommonSmall) ? 2 : 1;
  }
  if (among(kCommonCapitals) || among(kRareCapitals)) {
    if (absl::ascii_islower(before)) return -2;
    return among(kCommonCapitals) ? 2 : absl::ascii_isupper(before) ? 1 : 0;
  }
  if (among("’–—")) return in_word ? 1 : 2;
  if (among(kSigns)) return in_word ? -2 : 2;
  return -2;
}

}  // namespace

CharsetEvidence::CharsetEvidence(const Charset& expected)
    : candidates_{{&expected}} {
  for (const char* name : {"windows-1252", "hp-roman8", "cp850", "macintosh"}) {
    const absl::StatusOr<const Charset*> charset = Charset::Named(name);
    if (charset.ok() && *charset != &expected)
      candidates_.push_back({*charset});
  }
}

void CharsetEvidence::Add(absl::string_view text) {
  constexpr int64_t kEnough = 20'000;
  constexpr int kNoCharacter = -5;
  if (bytes_weighed_ >= kEnough || IsAscii(text)) return;
  for (size_t at = 0; at < text.size(); ++at) {
    if (absl::ascii_isascii(text[at])) continue;
    ++bytes_weighed_;
    for (Candidate& candidate : candidates_) {
      const auto character = candidate.charset->Decode(text.substr(at, 1));
      candidate.score += !character.ok()
                             ? kNoCharacter
                             : Fit(*character, at > 0 ? text[at - 1] : ' ',
                                   at + 1 < text.size() ? text[at + 1] : ' ');
    }
  }
}

const Charset* CharsetEvidence::Likelier() const {
  const Candidate& best = *std::max_element(
      candidates_.begin(), candidates_.end(),
      [](const Candidate& a, const Candidate& b) { return a.score < b.score; });
  const int64_t lead = best.score - candidates_[0].score;
  return best.score > 0 && lead >= std::max<int64_t>(2, bytes_weighed_)
             ? best.charset
             : nullptr;
}

}  // namespace dsline
