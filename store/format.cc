#include "store/format.h"

#include "common/status.h"
#include "store/codec.h"

namespace dsline::store {

absl::Status CheckFormatVersion(absl::string_view what, uint32_t version) {
  if (version >= 1 && version <= kFormatVersion) return absl::OkStatus();
  return FailedPrecondition("the ", what, " has format version ", version,
                            " and this dsline reads up to version ",
                            kFormatVersion, "; use a newer dsline");
}

absl::StatusOr<bool> CheckFormat(Reader& reader) {
  ASSIGN_OR_RETURN(const auto restoring, reader.Get(kRestoringKey));
  if (restoring)
    return FailedPrecondition(
        "a restore into this store has not finished; run it again");
  ASSIGN_OR_RETURN(const auto stamp, reader.Get(kFormatKey));
  if (!stamp) {
    RETURN_IF_ERROR(ForEach(reader, "", [](const KeyValue&) {
      return FailedPrecondition("the store holds data that is not dsline's");
    }));
    return false;
  }
  ASSIGN_OR_RETURN(const uint32_t version, DecodeNumber<uint32_t>(*stamp));
  RETURN_IF_ERROR(CheckFormatVersion("store", version));
  return true;
}

absl::Status EnsureFormat(Store& store) {
  {
    ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
    RETURN_IF_ERROR(CheckFormat(*snapshot).status());
  }
  if (!store.CheckWritable().ok()) return absl::OkStatus();
  RETURN_IF_ERROR(store.AddChecksums());
  return store.Update([](Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const bool stamped, CheckFormat(writer));
    return stamped ? absl::OkStatus() : StampFormat(writer);
  });
}

absl::Status StampFormat(Writer& writer) {
  return writer.Put(kFormatKey, Encoder().Number(kFormatVersion).Take());
}

absl::StatusOr<uint64_t> ReadCounter(Store& store, absl::string_view key) {
  ASSIGN_OR_RETURN(const auto stored, store.Latest(key));
  if (!stored) return 0;
  return DecodeNumber<uint64_t>(*stored);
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
