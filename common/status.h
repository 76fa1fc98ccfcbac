#ifndef DSLINE_COMMON_STATUS_H_
#define DSLINE_COMMON_STATUS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

// Returns from the enclosing function if the argument, a Status, is an error.
#define RETURN_IF_ERROR(...) \
  DSLINE_RETURN_IF_ERROR(DSLINE_JOIN(status_, __COUNTER__), __VA_ARGS__)

// Moves the value of the second argument, a StatusOr, into `target`, which may
// be a declaration; or returns its error. Expands to several statements.
#define ASSIGN_OR_RETURN(target, ...)                                \
  DSLINE_ASSIGN_OR_RETURN(DSLINE_JOIN(result_, __COUNTER__), target, \
                          __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): these arguments are declared.
#define DSLINE_RETURN_IF_ERROR(status, ...)                    \
  do {                                                         \
    if (::absl::Status status = (__VA_ARGS__); !status.ok()) { \
      return status;                                           \
    }                                                          \
  } while (false)
#define DSLINE_ASSIGN_OR_RETURN(result, target, ...)   \
  auto result = (__VA_ARGS__);                         \
  if (!result.ok()) return std::move(result).status(); \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define DSLINE_JOIN(a, b) DSLINE_JOIN_EXPANDED(a, b)
#define DSLINE_JOIN_EXPANDED(a, b) a##b

namespace dsline {

// Each of these returns an error with the code that it is named after, and with
// its arguments joined as the message. Pass text that came from a user through
// Quote().

template <typename... Parts>
absl::Status InvalidArgument(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status NotFound(const Parts&... parts) {
  return absl::NotFoundError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status AlreadyExists(const Parts&... parts) {
  return absl::AlreadyExistsError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status FailedPrecondition(const Parts&... parts) {
  return absl::FailedPreconditionError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status PermissionDenied(const Parts&... parts) {
  return absl::PermissionDeniedError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status ResourceExhausted(const Parts&... parts) {
  return absl::ResourceExhaustedError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status Aborted(const Parts&... parts) {
  return absl::AbortedError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status Unavailable(const Parts&... parts) {
  return absl::UnavailableError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status Unimplemented(const Parts&... parts) {
  return absl::UnimplementedError(absl::StrCat(parts...));
}

template <typename... Parts>
absl::Status DataLoss(const Parts&... parts) {
  return absl::DataLossError(absl::StrCat(parts...));
}

// Puts "`place`: " before the message of an error. OK stays OK.
absl::Status At(absl::string_view place, const absl::Status& status);

template <typename T>
absl::StatusOr<T> At(absl::string_view place, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return At(place, result.status());
}

}  // namespace dsline

#endif  // DSLINE_COMMON_STATUS_H_
