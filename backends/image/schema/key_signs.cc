#include "backends/image/schema/key_signs.h"

#include "common/status.h"

namespace dsline::image {

std::vector<int> KeysWithoutSign(const Schema& schema, const Set& set) {
  std::vector<int> items;
  for (const int field : set.AllFields()) {
    const int item = set.fields[field].item;
    const v1::ImageReading& reading = schema.definition().items(item).overlay();
    const bool is_key = set.is_detail() ? set.PathOf(field).has_value()
                                        : field == set.key_field;
    if (is_key && schema.items()[item].format.is_decimal() &&
        !reading.signed_() && !reading.unsigned_())
      items.push_back(item);
  }
  return items;
}

absl::Status SetMissingSigns(absl::string_view sign,
                             v1::ImageSchema& definition) {
  if (sign != "signed" && sign != "unsigned")
    return InvalidArgument("--sign must be signed or unsigned");
  ASSIGN_OR_RETURN(const Schema schema, Schema::From(definition));
  for (const Set& set : schema.sets()) {
    for (const int item : KeysWithoutSign(schema, set)) {
      v1::ImageReading& reading =
          *definition.mutable_items(item)->mutable_overlay();
      reading.set_signed_(sign == "signed");
      reading.set_unsigned_(sign == "unsigned");
    }
  }
  return absl::OkStatus();
}

}  // namespace dsline::image
