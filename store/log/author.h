#ifndef DSLINE_STORE_LOG_AUTHOR_H_
#define DSLINE_STORE_LOG_AUTHOR_H_

#include <string>

#include "absl/time/time.h"

namespace dsline::store::log {

// Who made a commit. All of it is empty for the gateway's own upkeep.
struct Author {
  std::string user;
  // Empty if the call had no session.
  std::string session;
  absl::Time session_start;
  // The method that was called, such as SetGrant.
  std::string call;
};

// While it lives, every commit that this thread asks for is its author's. So
// the log can attribute any change, though few of the functions that make one
// know their caller.
class AuthorScope {
 public:
  explicit AuthorScope(Author author);
  ~AuthorScope();
  AuthorScope(const AuthorScope&) = delete;
  AuthorScope& operator=(const AuthorScope&) = delete;

  // The author of this thread's innermost scope, or an empty one.
  static const Author& Current();

 private:
  const Author author_;
  const Author* const outer_;
};

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_AUTHOR_H_
