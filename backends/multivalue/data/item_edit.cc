#include "backends/multivalue/data/item_edit.h"

#include "common/text/text.h"

namespace dsline::multivalue {

absl::Status SetField(const Field& field, const Charset& charset,
                      const v1::Value& given, int value, int subvalue,
                      std::string& body) {
  const std::string place = "field " + Quote(field.name());
  if (field.attribute == 0) {
    return InvalidArgument(place, " is ",
                           field.computed ? "computed" : "the id",
                           ", and cannot be changed");
  }
  const Address address = {field.attribute, value, subvalue};
  const absl::string_view stored = Extract(body, address);
  v1::Value present;
  (field.multivalued && value == 0 ? DecodeValues : DecodeValue)(
      field.type, charset, stored, present);
  if (present.SerializeAsString() == given.SerializeAsString())
    return absl::OkStatus();

  constexpr absl::string_view kInnerMarks = "\xFD\xFC";
  const size_t depth = subvalue != 0 ? 2 : value != 0 ? 1 : 0;
  ASSIGN_OR_RETURN(const std::string bytes,
                   At(place, EncodeValue(field.type, charset, given,
                                         kInnerMarks.substr(depth))));
  if (bytes == stored) return absl::OkStatus();
  if (!field.modifiable())
    return InvalidArgument(place, " is not mapped as modifiable");
  body = Replace(body, address, bytes);
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
