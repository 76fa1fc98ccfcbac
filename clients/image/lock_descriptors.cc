#include "clients/image/lock_descriptors.h"

#include "absl/strings/numbers.h"

namespace dsline::classic {
namespace {

constexpr size_t kLongestArray = 4094;
// Where the parts of a descriptor start, in bytes.
constexpr size_t kSet = 2;
constexpr size_t kItem = 18;
constexpr size_t kOperator = 34;
constexpr size_t kValue = 36;

void Overwrite(const Named& named, size_t at, std::string& descriptor) {
  std::string field = named.text;
  if (int number = 0; absl::SimpleAtoi(field, &number)) {
    field = {static_cast<char>(number >> 8), static_cast<char>(number)};
  }
  field.resize(std::min(kItem - kSet, descriptor.size() - at), ' ');
  descriptor.replace(at, field.size(), field);
}

// `descriptor` is a copy of the program's.
void Convert(std::string& descriptor, bool little_endian, const Layout& layout,
             std::vector<HeldLock>& locks) {
  // Padded, since a name may be cut short by the descriptor's end.
  const std::string original = descriptor + std::string(kValue, ' ');
  const Argument parts(original.data(), little_endian);
  descriptor.replace(0, kSet, parts.BigEndian(2));
  const Named set = layout.ReadSet(parts.After(kSet));
  Overwrite(set, kSet, descriptor);
  if (set.text == "@") locks.emplace_back();
  if (set.text == "@" || descriptor.size() == kItem) return;

  Named item = layout.ReadItem(parts.After(kItem));
  // Without its type, its value could only be locked in the wrong byte order.
  if (!item.known() && item.text != "@" && little_endian) item.text = "?";
  Overwrite(item, kItem, descriptor);
  if (set.known() && item.text == "@") locks.push_back({set.index});
  if (!item.known() ||
      descriptor.size() < kValue + layout.SizeOf({*item.index}))
    return;

  const std::string value =
      layout.ReadValues(parts.After(kValue), {*item.index});
  descriptor.replace(kValue, value.size(), value);
  const std::string op = descriptor.substr(kOperator, 2);
  if (set.known() && (op == "= " || op == " ="))
    locks.push_back({set.index, item.index, value});
}

}  // namespace

Descriptors ReadDescriptors(const Argument& qualifier, const Layout& layout) {
  Descriptors all{.array = qualifier.BigEndian(2)};
  for (int left = qualifier.Half(); left > 0; --left) {
    const Argument start = qualifier.After(all.array.size());
    const size_t size = size_t{2} * static_cast<uint16_t>(start.Half());
    const bool whole_base = size > kSet && start.Byte(kSet) == '@';
    if ((size < kItem && !whole_base) ||
        all.array.size() + size > kLongestArray) {
      all.array += start.BigEndian(2);
      break;
    }
    std::string descriptor = start.Bytes(size);
    Convert(descriptor, qualifier.little_endian(), layout, all.locks);
    all.array += descriptor;
  }
  return all;
}

}  // namespace dsline::classic
