#include "backends/image/formats/entry_reader.h"
#include "backends/image/intrinsics/item_list.h"
#include "backends/image/intrinsics/locks.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/schema/printer.h"
#include "backends/image/values/values.h"
#include "backends/outcome.h"
#include "common/status.h"
#include "tests/fuzz/targets.h"

namespace dsline::fuzz {
namespace {

const image::Schema& EveryType() {
  static const auto* const kSchema = new image::Schema(
      image::Schema::From(image::CompileSchema(
                              "f",
                              "BEGIN DATA BASE B; ITEMS: A, X4; B, U2; I, I2; "
                              "J, J1; K, K1; P, P8;\n"
                              "Z, Z4; R, R2; E, E2; C, 2I1; SETS: N: T, M;\n"
                              "E: A (0), B, I, J, K, P, Z, R, E, C; C: 9; END.")
                              .value()
                              .definition)
          .value());
  return *kSchema;
}

class Entries final : public image::EntrySink {
 public:
  absl::Status Take(const image::SourceRow& row,
                    const absl::StatusOr<image::Record>& record) override {
    if (!record.ok()) return absl::OkStatus();
    const image::Set& set = EveryType().sets().at(row.set);
    if (std::ssize(record->entry) != set.entry_size)
      return absl::InternalError("an entry has the wrong size");
    v1::Row values;
    image::DecodeRow(EveryType().SlicesOf(set, set.AllFields()), record->entry,
                     values);
    return absl::OkStatus();
  }
  absl::Status Restore(int, int32_t) override { return absl::OkStatus(); }
  void Warn(int64_t, absl::string_view) override {}
};

}  // namespace

std::string ImageSchema(absl::string_view input) {
  if (Choose(input, 4) == 0) {
    v1::ImageSchema definition = EveryType().definition();
    absl::Status status = image::ApplyOverlay("f", input, definition);
    if (!status.ok()) return Blame(status);
    status.Update(image::Schema::From(definition).status());
    status.Update(image::ApplyOverlay(
        "printed", image::PrintOverlay(definition), definition));
    return status.ok() ? "" : status.ToString();
  }
  const auto compiled = image::CompileSchema("f", input);
  if (!compiled.ok()) return Blame(compiled.status());
  const auto schema = image::Schema::From(compiled->definition);
  const absl::Status again =
      schema.ok() ? image::CompileSchema("printed", image::PrintSchema(*schema))
                        .status()
                  : schema.status();
  return again.ok() ? "" : again.ToString();
}

std::string ImageFiles(absl::string_view input) {
  const image::Schema& schema = EveryType();
  const int choice = Choose(input, 6);
  if (choice == 4) {
    v1::DbLockRequest request;
    request.set_mode(5);
    request.set_descriptor_array(std::string(input));
    const absl::Status status = image::ParseLocks(schema, request).status();
    return Outcome::From(status) ? "" : Blame(status);
  }
  if (choice == 5) {
    const image::Access access =
        image::ClassAccess(schema, image::kCreatorClass, 3);
    const image::FieldList current;
    const image::ItemLists lists(schema, schema.sets()[0], access[0], current);
    const auto list = lists.Parse(input);
    return !list.ok() || lists.Parse(lists.ToText(*list)) == list
               ? ""
               : "the list changed";
  }
  v1::ImageImportFile file;
  constexpr const char* kNames[] = {"T.csv", "T.exp", "T.bin", "T.lossless"};
  constexpr v1::ImageFileFormat kFormats[] = {
      v1::IMAGE_FILE_FORMAT_CSV, v1::IMAGE_FILE_FORMAT_ELOQUENCE,
      v1::IMAGE_FILE_FORMAT_BINARY, v1::IMAGE_FILE_FORMAT_LOSSLESS};
  file.set_name(kNames[choice]);
  file.set_format(kFormats[choice]);
  Entries sink;
  const auto reader = image::NewEntryReader(schema, file, sink);
  absl::Status status = reader->Feed(input.substr(0, input.size() / 2));
  if (status.ok()) status = reader->Feed(input.substr(input.size() / 2));
  return Blame(status.ok() ? reader->Finish() : status);
}

}  // namespace dsline::fuzz
