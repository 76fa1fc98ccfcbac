#ifndef DSLINE_TESTS_SUPPORT_FILES_H_
#define DSLINE_TESTS_SUPPORT_FILES_H_

#include <filesystem>
#include <memory>
#include <string>

#include "absl/strings/string_view.h"
#include "store/store.h"

namespace dsline {

// A directory that is removed with this object.
class ScratchDirectory {
 public:
  ScratchDirectory();
  ~ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;

  const std::filesystem::path& path() const { return path_; }

  // Writes a file, creating any directories in `name`. Returns the file's path.
  std::string Write(const std::string& name, absl::string_view contents) const;

  // Opens this directory's store. The store is in the directory, or if
  // DSLINE_TEST_POSTGRESQL is set, in a PostgreSQL schema of its own.
  std::unique_ptr<store::Store> OpenStore() const;

 private:
  std::filesystem::path path_;
  mutable bool has_schema_ = false;
};

// Whether DSLINE_TEST_POSTGRESQL names a file with a server's URL.
bool OnPostgresql();

// "00 1F" gives two bytes.
std::string Hex(absl::string_view digits);

// Turns ^ ] | into attribute, value and subvalue marks.
std::string Marks(absl::string_view text);

// The inverse of Marks().
std::string ShowMarks(absl::string_view bytes);

// ASCII text as UTF-16, without a byte-order mark.
std::string Utf16(absl::string_view ascii, bool big_endian = false);

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_FILES_H_
