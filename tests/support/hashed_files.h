#ifndef DSLINE_TESTS_SUPPORT_HASHED_FILES_H_
#define DSLINE_TESTS_SUPPORT_HASHED_FILES_H_

#include <map>
#include <string>

// Builds hashed files, the on-disc format of MultiValue systems, for testing
// their readers. Items are dealt to the groups in turn, and not by the hash of
// their ids.

namespace dsline {

using ItemMap = std::map<std::string, std::string>;

// The bytes of a hashed file. `overflow` is empty for a static file.
struct HashedImage {
  std::string groups;
  std::string overflow;
};

struct UniVerseShape {
  size_t word_size = 4;
  bool big_endian = false;
  bool dynamic = false;
  size_t modulo = 2;
  size_t separation = 1;
};

HashedImage WriteUniVerse(const ItemMap& items, const UniVerseShape& shape);
// Writes three groups, which can hold ten short ids each.
HashedImage WriteUniData(const ItemMap& items, bool dynamic);
// Writes two groups.
HashedImage WriteQm(const ItemMap& items, int version);

// Writes the low `size` bytes of `number`.
void SetNumber(std::string& bytes, size_t offset, size_t size, size_t number,
               bool big_endian = false);

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_HASHED_FILES_H_
