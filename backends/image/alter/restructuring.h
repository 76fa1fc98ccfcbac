#ifndef DSLINE_BACKENDS_IMAGE_ALTER_RESTRUCTURING_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_RESTRUCTURING_H_

#include <filesystem>

#include "absl/functional/function_ref.h"
#include "backends/image/alter/alteration.h"

namespace dsline::image {

// Brings a database to a new schema, whole or not at all. The sets that change
// are written to new keyspaces, and one transaction then switches to them.
struct Restructuring {
  // Sends the plan, the progress, and last the outcome. Fails with
  // FAILED_PRECONDITION if entries stand in the way.
  absl::Status Run() const;

  store::Store& store;
  Roots& roots;
  store::Sweeper& sweeper;
  const std::string& database;
  const v1::AlterImageRequest& request;
  // Whether the caller has the database to itself. Only a dry run can do
  // without, and then it does not check keys.
  bool is_alone;
  const std::filesystem::path& spool_directory;
  absl::FunctionRef<absl::Status(const v1::AlterImageResponse&)> send;
  // Changes whatever else holds the old names, in the transaction that
  // switches.
  absl::FunctionRef<absl::Status(store::Writer&, const Renames&)>
      follow_renames;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_RESTRUCTURING_H_
