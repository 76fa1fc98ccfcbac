#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PREPROCESSOR_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PREPROCESSOR_H_

#include <deque>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "backends/multivalue/basic/compiler/compiler.h"
#include "backends/multivalue/basic/compiler/token.h"

namespace dsline::multivalue::basic {

// Makes tokens of a source and its includes, and follows the directives.
class Preprocessor {
 public:
  explicit Preprocessor(const CompileOptions& options);

  // Fails as Compile() does.
  absl::Status Add(Source source, int depth = 0);

  // They refer to this object.
  const std::vector<Token>& tokens() const { return tokens_; }
  const Modes& modes() const { return modes_; }
  std::vector<std::string> source_names() const;

 private:
  using Words = absl::Span<const absl::string_view>;

  // One $IFDEF that is open.
  struct Branch {
    bool taken;
    bool outer_taken;
  };

  bool skipping() const {
    return !branches_.empty() && !branches_.back().taken;
  }
  // Returns false if the line is no directive.
  absl::StatusOr<bool> Directive(absl::string_view line, SourceLine where,
                                 int depth);
  absl::StatusOr<bool> Conditional(const Token& name, Words operands);
  absl::Status Include(Words operands, SourceLine where, int depth);
  void SetOption(absl::string_view option, SourceLine where);
  absl::Status EncodeStrings(size_t first_token);
  absl::Status Placed(SourceLine where, const absl::Status& status) const;

  const CompileOptions& options_;
  Modes modes_;
  std::deque<Source> sources_;
  std::deque<std::string> made_text_;
  size_t bytes_ = 0;
  std::vector<Token> tokens_;
  std::set<std::string> defined_;
  std::vector<Branch> branches_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PREPROCESSOR_H_
