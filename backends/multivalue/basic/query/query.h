#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_QUERY_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_QUERY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/basic/program.h"

namespace dsline::multivalue::basic {

// A sentence that EXECUTE can run, such as
// SSELECT PARTS WITH PRICE > "1.00" BY NAME. Its names are not resolved.
struct Query {
  enum Verb { kSelect, kSortedSelect, kCount, kClearSelect };

  // A word of the sentence. One without quotes can be the name of a field.
  struct Word {
    std::string text;
    bool quoted = false;
  };

  // A test of one field, or a row of conditions in parentheses or after WITH.
  struct Condition {
    enum Joint { kAnd, kOr, kUnstated };
    enum Test {
      kGroup,
      kIsPresent,
      kCompares,
      kBetween,
      kMatches,
      kMismatches
    };

    // How it joins the condition before it.
    Joint joint = kAnd;
    Test test = kGroup;
    std::vector<Condition> parts;
    std::string field;
    // For kCompares, a sum of Ordering.
    int accepted = kEqual;
    // The test passes if it does for any of these.
    std::vector<Word> values;
    bool negated = false;
    // Whether all of the field's values must pass, rather than one.
    bool every = false;
  };

  struct SortKey {
    std::string field;
    bool descending = false;
  };

  // Fails with INVALID_ARGUMENT, also for any word that it does not support.
  static absl::StatusOr<Query> Parse(absl::string_view sentence);
  // Splits a sentence, or the start of one.
  static std::vector<Word> Split(absl::string_view sentence);
  static std::optional<Verb> VerbNamed(absl::string_view name);

  Verb verb = kSelect;
  // Can start with "DICT ".
  std::string file;
  std::vector<std::string> ids;
  Condition with;
  std::vector<SortKey> order;
  std::optional<int> sample;
  // The field whose values are listed in place of the ids, if any.
  std::string saving;
  bool unique = false;
  bool no_nulls = false;
  // The numbers of the lists that it reads and makes.
  int from = 0;
  int to = 0;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_QUERY_H_
