#ifndef DSLINE_CLIENTS_IMAGE_ARGUMENT_H_
#define DSLINE_CLIENTS_IMAGE_ARGUMENT_H_

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline::classic {

// One argument that the calling program passed by reference. Its size is
// unknown, so read no more than the intrinsic's contract promises. Reading or
// writing a null argument throws std::invalid_argument, which the library's
// entry points catch.
class Argument {
 public:
  // `little_endian` is the program's byte order.
  Argument(const void* address, bool little_endian)
      : address_(static_cast<char*>(const_cast<void*>(address))),
        little_endian_(little_endian) {}

  bool little_endian() const { return little_endian_; }
  Argument After(size_t bytes) const {
    return {Address() + bytes, little_endian_};
  }

  unsigned char Byte(size_t at) const { return Address()[at]; }
  std::string Bytes(size_t size) const {
    return size == 0 ? "" : std::string(Address(), size);
  }

  // Reads text up to the first NUL or any of `terminators`, but no more than
  // `longest` bytes.
  std::string Text(size_t longest, absl::string_view terminators = "; ") const {
    size_t size = 0;
    while (size < longest && Address()[size] != '\0' &&
           terminators.find(Address()[size]) == absl::string_view::npos) {
      ++size;
    }
    return Bytes(size);
  }

  // Returns the bytes of a number of `size` bytes, high byte first.
  std::string BigEndian(size_t size) const {
    std::string bytes = Bytes(size);
    if (little_endian_) std::reverse(bytes.begin(), bytes.end());
    return bytes;
  }

  int16_t Half() const { return static_cast<int16_t>(Number(2)); }
  int32_t Word() const { return static_cast<int32_t>(Number(4)); }

  void Set(absl::string_view bytes) const {
    if (!bytes.empty()) std::memcpy(Address(), bytes.data(), bytes.size());
  }

  void SetNumber(int64_t number, size_t size) const {
    for (size_t i = 0; i < size; ++i) {
      Address()[little_endian_ ? i : size - 1 - i] =
          static_cast<char>(number >> (8 * i));
    }
  }

 private:
  char* Address() const {
    if (address_ == nullptr)
      throw std::invalid_argument("an argument is a null pointer");
    return address_;
  }

  uint32_t Number(size_t size) const {
    uint32_t number = 0;
    for (const unsigned char byte : BigEndian(size))
      number = number << 8 | byte;
    return number;
  }

  char* address_;
  bool little_endian_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_ARGUMENT_H_
