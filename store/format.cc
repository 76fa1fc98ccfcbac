#include "store/format.h"

#include "common/status.h"
#include "store/codec.h"

namespace dsline::store {

absl::Status EnsureFormat(Store& store) {
  const std::string key = absl::StrCat(kMetadataArea, "format");
  return store.Update([&](Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const auto stamp, writer.Get(key));
    if (!stamp) {
      RETURN_IF_ERROR(ForEach(writer, "", [](const Item&) {
        return FailedPrecondition("the store holds data that is not dsline's");
      }));
      return writer.Put(key, Encoder().Number(kFormatVersion).Take());
    }
    ASSIGN_OR_RETURN(const uint32_t version, DecodeNumber<uint32_t>(*stamp));
    if (version == kFormatVersion) return absl::OkStatus();
    return FailedPrecondition("the store has format version ", version,
                              " and this dsline reads version ", kFormatVersion,
                              "; use a newer dsline");
  });
}

absl::StatusOr<uint64_t> ReadCounter(Reader& reader, absl::string_view key) {
  ASSIGN_OR_RETURN(const auto stored, reader.Get(key));
  if (!stored) return 0;
  return DecodeNumber<uint64_t>(*stored);
}

absl::StatusOr<uint64_t> IncrementCounter(Writer& writer,
                                          absl::string_view key) {
  ASSIGN_OR_RETURN(const uint64_t count, ReadCounter(writer, key));
  RETURN_IF_ERROR(writer.Put(key, Encoder().Number(count + 1).Take()));
  return count + 1;
}

}  // namespace dsline::store
