#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SET_CLAUSES_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SET_CLAUSES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/schema/scanner.h"
#include "backends/image/schema/source.h"
#include "dsline/v1/image_schema.pb.h"

namespace dsline::image {

// Compiles the NAME, ENTRY and CAPACITY clauses of the SETS part into a schema
// whose items are already there.
class SetClauses {
 public:
  SetClauses(SchemaScanner& scanner, const ControlOptions& options,
             v1::ImageSchema& schema, Diagnostics& diagnostics)
      : scanner_(scanner),
        options_(options),
        schema_(schema),
        diagnostics_(diagnostics) {}

  // Reads one clause, up to but not including its ";".
  absl::Status ReadClause();

  // Reports the errors that show only once every set has been read. Call at the
  // schema's END.
  void Finish();

 private:
  enum class Clause { kName, kEntry, kCapacity };

  // The number of paths that a master's ENTRY clause declares, and the number
  // that details have used so far.
  struct Promise {
    int line = 0;
    int path_count = 0;
    int paths_found = 0;
  };

  // Handles the clauses that the last set omitted: reports a missing ENTRY, and
  // supplies a missing CAPACITY.
  void EndSet();
  absl::Status ReadName();
  absl::Status ReadEntry();
  absl::Status ReadKey(int item);
  // Reads a path, and appends to `sort_items` the name of its sort item, or ""
  // if it has none.
  absl::Status ReadPath(int item, std::vector<std::string>& sort_items);
  absl::Status ResolveSortItems(const std::vector<std::string>& sort_items);
  absl::Status CheckEntry();
  absl::Status ReadCapacity();
  absl::StatusOr<int> ReadBlockingFactor();
  absl::Status ReadGrowth(int maximum, v1::ImageCapacity& capacity);

  v1::ImageSet& set() { return *schema_.mutable_sets()->rbegin(); }
  bool is_detail() { return set().kind() == v1::IMAGE_SET_KIND_DETAIL; }
  const v1::ImageItem& Item(int number) { return schema_.items(number - 1); }
  int EntryLength();
  int MediaLength();

  SchemaScanner& scanner_;
  const ControlOptions& options_;
  v1::ImageSchema& schema_;
  Diagnostics& diagnostics_;
  Clause next_ = Clause::kName;
  // Whether the present set has had an error. Its other clauses are then passed
  // over, since their errors would only be echoes.
  bool set_failed_ = false;
  // By set index.
  std::vector<Promise> promises_;
};

// Returns the number, counted from 1, of the item or set with this name.
template <typename Definitions>
std::optional<int> NumberOf(const Definitions& definitions,
                            absl::string_view name) {
  for (int i = 0; i < definitions.size(); ++i) {
    if (definitions[i].name() == name) return i + 1;
  }
  return std::nullopt;
}

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SET_CLAUSES_H_
