#include "common/read_ahead.h"

#include <vector>

#include "common/status.h"
#include "tests/support/matchers.h"

namespace dsline {
namespace {

using Batch = std::vector<int>;

// Gives the numbers from 1 to `last`, in threes, and then ends with `end`.
ReadAhead<Batch>::Fill CountTo(int last, const absl::Status& end) {
  return [=, next = 1](Batch& batch) mutable -> absl::StatusOr<bool> {
    for (batch.clear(); batch.size() < 3; batch.push_back(next++)) {
      if (next <= last) continue;
      RETURN_IF_ERROR(end);
      return false;
    }
    return true;
  };
}

TEST(ReadAhead, GivesEveryBatchInOrder) {
  ReadAhead<Batch> batches(CountTo(7, absl::OkStatus()));
  EXPECT_THAT(*batches.Next().value(), ElementsAre(1, 2, 3));
  EXPECT_THAT(*batches.Next().value(), ElementsAre(4, 5, 6));
  EXPECT_THAT(*batches.Next().value(), ElementsAre(7));
  EXPECT_EQ(batches.Next().value(), nullptr);
}

TEST(ReadAhead, AnErrorFollowsWhatCameBeforeIt) {
  ReadAhead<Batch> batches(CountTo(4, InvalidArgument("damaged")));
  EXPECT_THAT(*batches.Next().value(), ElementsAre(1, 2, 3));
  EXPECT_THAT(*batches.Next().value(), ElementsAre(4));
  EXPECT_THAT(batches.Next(), IsInvalid("damaged"));
  EXPECT_THAT(batches.Next(), IsInvalid("damaged"));
}

TEST(ReadAhead, StaysOnlyOneBatchAhead) {
  int filled = 0;
  {
    ReadAhead<Batch> batches([&](Batch&) { return ++filled > 0; });
    ASSERT_OK(batches.Next());
  }
  EXPECT_EQ(filled, 2);
}

}  // namespace
}  // namespace dsline
