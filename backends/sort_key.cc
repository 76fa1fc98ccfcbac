#include "backends/sort_key.h"

#include "store/codec.h"

namespace dsline {

void AppendSortKey(const Decimal& number, std::string& key) {
  key += number.negative() ? '-' : number.is_zero() ? '0' : '1';
  if (number.is_zero()) return;
  const size_t start = key.size();
  const std::string digits = number.digits();
  constexpr int64_t kExponentBias = int64_t{1} << 31;
  char exponent[sizeof(uint32_t)];
  store::WriteNumber(static_cast<uint32_t>(kExponentBias + std::ssize(digits) -
                                           number.scale()),
                     exponent);
  key.append(exponent, sizeof exponent)
      .append(digits, 0, digits.find_last_not_of('0') + 1) += '\0';
  if (number.negative()) InvertSortKey(key, start);
}

void AppendSortKey(absl::string_view bytes, std::string& key) {
  for (const char byte : bytes) {
    key += byte;
    if (byte == '\0') key += '\1';
  }
  key.append(2, '\0');
}

void InvertSortKey(std::string& key, size_t start) {
  for (size_t at = start; at < key.size(); ++at)
    key[at] = static_cast<char>(~key[at]);
}

}  // namespace dsline
