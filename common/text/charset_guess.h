#ifndef DSLINE_COMMON_TEXT_CHARSET_GUESS_H_
#define DSLINE_COMMON_TEXT_CHARSET_GUESS_H_

#include <vector>

#include "absl/strings/string_view.h"
#include "common/text/charset.h"

namespace dsline {

// Weighs which one-byte character set some Western European text is in, by how
// well each set's letters fit the words around them.
class CharsetEvidence {
 public:
  // `expected` is compared with the character sets in which PCs, Macs and HP
  // 3000s save text.
  explicit CharsetEvidence(const Charset& expected);

  void Add(absl::string_view text);

  // Whether the text makes sense in the expected set.
  bool ExpectedFits() const { return candidates_[0].score > 0; }

  // Another set in which the text is far likelier, or nullptr.
  const Charset* Likelier() const;

 private:
  struct Candidate {
    const Charset* charset;
    int64_t score = 0;
  };

  // The expected set comes first. The earlier candidate wins a tie.
  std::vector<Candidate> candidates_;
  int64_t bytes_weighed_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_TEXT_CHARSET_GUESS_H_
