#include "store/log/author.h"

#include <utility>

namespace dsline::store::log {
namespace {

thread_local const Author* current_author = nullptr;

}  // namespace

AuthorScope::AuthorScope(Author author)
    : author_(std::move(author)),
      outer_(std::exchange(current_author, &author_)) {}

AuthorScope::~AuthorScope() { current_author = outer_; }

const Author& AuthorScope::Current() {
  static const auto* const kNobody = new Author;
  return current_author != nullptr ? *current_author : *kNobody;
}

}  // namespace dsline::store::log
