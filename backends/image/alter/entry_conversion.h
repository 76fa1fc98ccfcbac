#ifndef DSLINE_BACKENDS_IMAGE_ALTER_ENTRY_CONVERSION_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_ENTRY_CONVERSION_H_

#include <string>
#include <vector>

#include "backends/image/alter/alteration.h"
#include "backends/image/alter/offences.h"

namespace dsline::image {

// Turns the entries of an old set into those of set `set` of the new schema.
// The plan must outlive it.
class EntryConversion {
 public:
  // Declares the ways in which the set can lose data.
  EntryConversion(const Alteration& plan, int set, Offences& offences);

  bool can_lose() const { return can_lose_; }

  void Convert(absl::string_view old_entry, std::string& entry) const;
  // Notes what Convert() loses of an entry.
  void Check(int32_t number, absl::string_view old_entry,
             Offences& offences) const;

 private:
  // Bytes that go from one place to another, through `conversion` unless it is
  // null.
  struct Move {
    Field from;
    int to;
    const ValueConversion* conversion;
  };
  // A field that is narrowed, or with no `conversion` dropped.
  struct Risk {
    Field field;
    const Format* format;
    const ValueConversion* conversion;
    int fault;
  };

  std::string blank_;
  std::vector<Move> moves_;
  std::vector<Risk> risks_;
  bool can_lose_ = false;
  mutable std::string scratch_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_ENTRY_CONVERSION_H_
