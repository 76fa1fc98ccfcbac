#ifndef DSLINE_TESTS_SUPPORT_MATCHERS_H_
#define DSLINE_TESTS_SUPPORT_MATCHERS_H_

#include <gmock/gmock.h>

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"

namespace absl {

template <typename T>
void PrintTo(const StatusOr<T>& result, std::ostream* out) {
  *out << (result.ok() ? ::testing::PrintToString(*result)
                       : result.status().ToString());
}

}  // namespace absl

namespace dsline {

using ::absl::StatusCode;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

inline const absl::Status& StatusIn(const absl::Status& status) {
  return status;
}

template <typename T>
const absl::Status& StatusIn(const absl::StatusOr<T>& result) {
  return result.status();
}

// Matches a Status or StatusOr that has this code, and whose message contains
// `text`.
MATCHER_P2(Fails, code, text, "") {
  return StatusIn(arg).code() == code &&
         absl::StrContains(StatusIn(arg).message(), text);
}

inline auto IsInvalid(const std::string& text) {
  return Fails(StatusCode::kInvalidArgument, text);
}

inline auto IsDenied(const std::string& text = "") {
  return Fails(StatusCode::kPermissionDenied, text);
}

inline auto IsNotFound(const std::string& text = "") {
  return Fails(StatusCode::kNotFound, text);
}

}  // namespace dsline

#define EXPECT_OK(...) \
  EXPECT_EQ(::dsline::StatusIn(__VA_ARGS__), ::absl::OkStatus())
#define ASSERT_OK(...) \
  ASSERT_EQ(::dsline::StatusIn(__VA_ARGS__), ::absl::OkStatus())

#endif  // DSLINE_TESTS_SUPPORT_MATCHERS_H_
