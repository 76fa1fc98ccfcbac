#ifndef DSLINE_TESTS_SUPPORT_ENTRY_READER_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_ENTRY_READER_FIXTURE_H_

#include <optional>
#include <string>
#include <vector>

#include "backends/image/formats/entry_reader.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "tests/support/matchers.h"

namespace dsline::image {

// A fixture that reads TurboIMAGE import files for one schema, feeding the
// reader a few bytes at a time. A bad row is an error.
class EntryReaderFixture : public ::testing::Test, private EntrySink {
 protected:
  EntryReaderFixture(const char* schema, const char* overlay,
                     const char* usual_name)
      : schema_(Compile(schema, overlay)), usual_name_(usual_name) {}

  // Returns each entry's bytes, with the number of its set in front.
  absl::StatusOr<std::vector<std::string>> Read(const std::string& contents,
                                                const char* name = nullptr) {
    entries_.clear();
    warnings_.clear();
    file_.set_name(name != nullptr ? name : usual_name_);
    const auto reader = NewEntryReader(schema_, file_, *this);
    for (size_t at = 0; at < contents.size(); at += 3) {
      RETURN_IF_ERROR(reader->Feed(contents.substr(at, 3)));
    }
    RETURN_IF_ERROR(reader->Finish());
    return entries_;
  }

  // Returns the only entry, or else a description of what was read.
  std::string Entry(const std::string& contents) {
    const auto entries = Read(contents);
    return entries.ok() && entries->size() == 1
               ? entries->front()
               : ::testing::PrintToString(entries);
  }

  v1::ImageImportFile file_;
  // The warnings of the last Read().
  std::vector<std::string> warnings_;

 private:
  static Schema Compile(const char* schema, const char* overlay) {
    v1::ImageSchema definition = CompileSchema("s", schema).value().definition;
    EXPECT_OK(ApplyOverlay("o", overlay, definition));
    return Schema::From(definition).value();
  }

  absl::Status Take(const SourceRow& row,
                    const absl::StatusOr<Record>& record) override {
    if (record.ok())
      entries_.push_back(absl::StrCat(row.set + 1, record->entry));
    return At(FileLine(file_.name(), row.line), record.status());
  }
  absl::Status Restore(int, int32_t) override {
    return absl::UnimplementedError("lossless");
  }
  void Warn(int64_t line, absl::string_view message) override {
    warnings_.push_back(absl::StrCat(line, ": ", message));
  }

  const Schema schema_;
  const char* const usual_name_;
  std::vector<std::string> entries_;
};

}  // namespace dsline::image

#endif  // DSLINE_TESTS_SUPPORT_ENTRY_READER_FIXTURE_H_
