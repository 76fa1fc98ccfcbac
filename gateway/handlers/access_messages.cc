#include "gateway/handlers/access_messages.h"

#include "common/status.h"

namespace dsline {
namespace {

// The API counts the rights from 1 in the order of their bits.
constexpr auth::Rights BitOf(int right) { return 1U << (right - 1); }
static_assert(BitOf(v1::RIGHT_READ) == auth::kRead &&
              BitOf(v1::RIGHT_INSERT) == auth::kInsert &&
              BitOf(v1::RIGHT_UPDATE) == auth::kUpdate &&
              BitOf(v1::RIGHT_DELETE) == auth::kDelete &&
              BitOf(v1::RIGHT_EXECUTE) == auth::kExecute);

}  // namespace

v1::User ToMessage(const auth::User& user) {
  v1::User message;
  message.set_name(user.name);
  message.set_logon(user.logon.ToString());
  message.set_administrator(user.administrator);
  message.mutable_groups()->Assign(user.groups.begin(), user.groups.end());
  return message;
}

v1::Grant ToMessage(const auth::Grant& grant) {
  v1::Grant message;
  message.set_grantee(grant.grantee);
  message.set_object(grant.object.ToString());
  for (int right = v1::RIGHT_READ; right <= v1::Right_MAX; ++right) {
    if ((grant.rights & BitOf(right)) != 0) {
      message.add_rights(static_cast<v1::Right>(right));
    }
  }
  message.set_creator(grant.image_class == auth::Grant::kCreator);
  if (grant.image_class && !message.creator())
    message.set_image_class(*grant.image_class);
  message.set_dictionary_scope(grant.dictionary_scope);
  return message;
}

absl::StatusOr<auth::Grant> FromMessage(const v1::Grant& message) {
  auth::Grant grant{.grantee = message.grantee(),
                    .dictionary_scope = message.dictionary_scope()};
  ASSIGN_OR_RETURN(grant.object, auth::Object::Parse(message.object()));
  for (const int right : message.rights()) {
    if (right < v1::RIGHT_READ || right > v1::Right_MAX) {
      return InvalidArgument("rights: there is no right ", right);
    }
    grant.rights |= BitOf(right);
  }
  if (message.image_class() >= auth::Grant::kCreator ||
      (message.has_image_class() && message.creator()))
    return InvalidArgument(
        "image_class must be 0 to 63; for class 64, ask for the creator in its "
        "place");
  if (message.has_image_class()) grant.image_class = message.image_class();
  if (message.creator()) grant.image_class = auth::Grant::kCreator;
  return grant;
}

}  // namespace dsline
