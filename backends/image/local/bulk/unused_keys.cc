#include "backends/image/local/bulk/unused_keys.h"

#include "backends/image/intrinsics/conditions.h"
#include "backends/image/local/storage/set_writer.h"
#include "common/status.h"

namespace dsline::image {

absl::StatusOr<int64_t> DropUnusedKeys(
    store::Store& store, const Root& staged, int set,
    absl::FunctionRef<absl::Status()> between) {
  constexpr int kKeysPerTransaction = 10'000;
  int64_t dropped = 0;
  std::optional<Record> key = Record();
  const auto drop_some = [&](store::Writer& writer) -> absl::Status {
    for (int i = 0; i < kKeysPerTransaction; ++i) {
      ASSIGN_OR_RETURN(key, SetReader(staged, set, writer)
                                .ReadBeyond(key->number, Direction::kForward));
      if (!key) break;
      const absl::Status removed = SetWriter(staged, set, writer).Remove(*key);
      if (ConditionOf(removed) == kChainsNotEmpty) continue;
      RETURN_IF_ERROR(removed);
      ++dropped;
    }
    return absl::OkStatus();
  };
  while (key) {
    RETURN_IF_ERROR(store.Update(drop_some));
    RETURN_IF_ERROR(between());
  }
  return dropped;
}

}  // namespace dsline::image
