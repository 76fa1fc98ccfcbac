#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "store/lmdb_store.h"

namespace dsline {

namespace fs = std::filesystem;

ScratchDirectory::ScratchDirectory() {
  std::string name = fs::temp_directory_path() / "dsline-test.XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error(name);
  path_ = name;
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string ScratchDirectory::Write(const std::string& name,
                                    absl::string_view contents) const {
  const fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << contents;
  return file;
}

std::unique_ptr<store::Store> ScratchDirectory::OpenStore() const {
  return store::OpenLmdbStore(path_).value();
}

std::string Hex(absl::string_view digits) {
  return absl::HexStringToBytes(absl::StrReplaceAll(digits, {{" ", ""}}));
}

std::string Marks(absl::string_view text) {
  return absl::StrReplaceAll(text,
                             {{"^", "\xFE"}, {"]", "\xFD"}, {"|", "\xFC"}});
}

std::string ShowMarks(absl::string_view bytes) {
  return absl::StrReplaceAll(bytes,
                             {{"\xFE", "^"}, {"\xFD", "]"}, {"\xFC", "|"}});
}

std::string Utf16(absl::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) {
    wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  }
  return wide;
}

}  // namespace dsline
