#include "backends/image/local/root.h"

#include <algorithm>

#include "common/secrets.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::image {

absl::StatusOr<std::shared_ptr<const Root>> Root::Read(store::Reader& reader,
                                                       absl::string_view name) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   store::ReadRoot(reader, store::Kind::kImage, name));
  ASSIGN_OR_RETURN(auto record, store::DecodeMessage<stored::ImageRoot>(bytes));
  return From(name, std::move(record));
}

absl::StatusOr<std::shared_ptr<const Root>> Root::From(
    absl::string_view name, stored::ImageRoot record) {
  if (record.spaces_size() != record.schema().sets_size()) {
    return DataLoss("the root record of ", name, " is damaged");
  }
  ASSIGN_OR_RETURN(Schema schema, Schema::From(record.schema()));
  return std::make_shared<const Root>(
      Root{std::string(name), std::move(record),
           std::make_shared<const Schema>(std::move(schema))});
}

int Root::ClassOf(absl::string_view password) const {
  const std::string fingerprint = Fingerprint(record.password_key(), password);
  int highest = 0;
  for (const auto& [user_class, stored] : record.password_fingerprints()) {
    if (stored == fingerprint) highest = std::max(highest, user_class);
  }
  return highest;
}

void SetClassPassword(int user_class, absl::string_view password,
                      stored::ImageRoot& record) {
  if (record.password_key().empty()) {
    record.set_password_key(RandomBytes(kSecretKeySize));
  }
  (*record.mutable_password_fingerprints())[user_class] =
      Fingerprint(record.password_key(), password);
}

absl::Status WriteRoot(store::Writer& writer, const Root& root) {
  return store::WriteRoot(writer, store::Kind::kImage, root.name,
                          root.record.SerializeAsString());
}

}  // namespace dsline::image
