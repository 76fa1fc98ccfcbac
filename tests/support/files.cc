#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "common/files/secret_files.h"
#include "common/status.h"
#include "common/variables.h"
#include "store/lmdb/store.h"
#include "store/postgresql/connection.h"

namespace dsline {

namespace {

namespace fs = std::filesystem;

std::string ServerUrl() {
  return ReadSecretFile(*Variable("DSLINE_TEST_POSTGRESQL")).value();
}

std::string SchemaOf(const fs::path& directory) {
  return "t" + absl::BytesToHexString(directory.extension().string());
}

void RunSql(const std::string& statement) {
  store::postgresql::Connection::Open({ServerUrl()}, statement).value();
}

}  // namespace

bool OnPostgresql() { return Variable("DSLINE_TEST_POSTGRESQL").has_value(); }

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
  if (!OnPostgresql()) return store::lmdb::OpenStore(path_).value();
  if (!std::exchange(has_schema_, true))
    RunSql("CREATE SCHEMA " + SchemaOf(path_));
  return store::postgresql::OpenStore(
             {ServerUrl() + "?options=-csearch_path%3D" + SchemaOf(path_)})
      .value();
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
