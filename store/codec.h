#ifndef DSLINE_STORE_CODEC_H_
#define DSLINE_STORE_CODEC_H_

#include <concepts>
#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/status.h"

namespace dsline::store {

// Writes sizeof(T) bytes, big-endian, so that keys sort by their numbers.
template <std::unsigned_integral T>
void WriteNumber(T number, char* bytes) {
#pragma GCC unroll 8
  for (size_t i = 0; i < sizeof(T); ++i)
    bytes[i] = static_cast<char>(number >> (8 * (sizeof(T) - 1 - i)));
}

// Builds keys and values.
class Encoder {
 public:
  Encoder() = default;
  explicit Encoder(absl::string_view start) : bytes_(start) {}

  template <std::unsigned_integral T>
  Encoder& Number(T number) {
    char bytes[sizeof(T)];
    WriteNumber(number, bytes);
    bytes_.append(bytes, sizeof(T));
    return *this;
  }

  // Appends bytes without their length, so use it only for a field of fixed
  // length or for the last field.
  Encoder& Bytes(absl::string_view bytes) {
    bytes_.append(bytes.data(), bytes.size());
    return *this;
  }

  // Appends the length, and then the text.
  Encoder& String(absl::string_view text) {
    return Number(static_cast<uint32_t>(text.size())).Bytes(text);
  }

  // Empties the encoder but keeps its memory, for building many keys in turn.
  Encoder& Clear() {
    bytes_.clear();
    return *this;
  }
  absl::string_view view() const { return bytes_; }

  std::string Take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// Reads what an Encoder built. Reading past the end gives zeros or nothing,
// and makes Finish() fail.
class Decoder {
 public:
  explicit Decoder(absl::string_view bytes) : rest_(bytes) {}

  template <std::unsigned_integral T>
  T Number() {
    const absl::string_view bytes = Bytes(sizeof(T));
    if (bytes.empty()) return 0;
    uint64_t number = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof(T); ++i)
      number = number << 8 | static_cast<unsigned char>(bytes[i]);
    return static_cast<T>(number);
  }

  absl::string_view Bytes(size_t size) {
    if (size > rest_.size()) {
      cut_short_ = true;
      rest_ = {};
      return {};
    }
    const absl::string_view bytes(rest_.data(), size);
    rest_.remove_prefix(size);
    return bytes;
  }

  std::string String() { return std::string(Bytes(Number<uint32_t>())); }

  absl::string_view rest() const { return rest_; }
  bool AtEnd() const { return rest_.empty(); }

  // Fails with DATA_LOSS unless exactly all the bytes were read.
  absl::Status Finish(absl::string_view what) const {
    if (!cut_short_ && AtEnd()) return absl::OkStatus();
    return DataLoss("the store holds a damaged ", what);
  }

 private:
  absl::string_view rest_;
  bool cut_short_ = false;
};

// Decodes a value that is one number. Fails with DATA_LOSS.
template <std::unsigned_integral T>
absl::StatusOr<T> DecodeNumber(absl::string_view bytes) {
  Decoder decoder(bytes);
  const T number = decoder.Number<T>();
  RETURN_IF_ERROR(decoder.Finish("number"));
  return number;
}

// Decodes a value that is one protocol buffer. Fails with DATA_LOSS.
template <typename Message>
absl::StatusOr<Message> DecodeMessage(absl::string_view bytes) {
  Message message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return DataLoss("the store holds a damaged ", message.GetTypeName());
  }
  return message;
}

}  // namespace dsline::store

#endif  // DSLINE_STORE_CODEC_H_
