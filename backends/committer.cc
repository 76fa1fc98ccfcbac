#include "backends/committer.h"

#include "common/status.h"

namespace dsline {

absl::Status Committer::Commit(
    const Process& process,
    absl::FunctionRef<absl::Status(PendingCommit&)> change) const {
  return store_.Update([&](store::Writer& writer) {
    PendingCommit commit(writer, process, /*observed=*/observer_ != nullptr);
    RETURN_IF_ERROR(change(commit));
    return commit.changes().empty() ? absl::OkStatus() : observer_(commit);
  });
}

}  // namespace dsline
