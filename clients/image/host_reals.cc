#include "clients/image/host_reals.h"

#include <bit>
#include <stdexcept>

#include "clients/image/argument.h"
#include "clients/image/mpe/reals.h"

namespace dsline::classic {
namespace {

// Swaps a number between the host's byte order and the stored one.
std::string InOtherOrder(const char* value, const v1::ImageItem& item) {
  return Argument(value, std::endian::native == std::endian::little)
      .BigEndian(size_t{2} * item.length());
}

std::string Recode(const v1::ImageItem& item, const std::string& value,
                   bool to_host) {
  if (item.length() != 2 && item.length() != 4)
    throw std::invalid_argument("the host has no real of the size of " +
                                item.name() + "; unset DSLINE_REALS");
  if (item.type() == "E") return value;
  const RealFormat classic =
      item.length() == 2 ? RealFormat::kClassic32 : RealFormat::kClassic64;
  const RealFormat ieee =
      item.length() == 2 ? RealFormat::kIeee32 : RealFormat::kIeee64;
  ConvertedReal real =
      ConvertReal(value, to_host ? classic : ieee, to_host ? ieee : classic);
  if (real.exception > ConvertedReal::kInexact)
    throw std::invalid_argument("a value of " + item.name() +
                                " is beyond the range of " +
                                (to_host ? "the host's reals" : "its item"));
  return std::move(real.bytes);
}

}  // namespace

void HostReals::ToHost(const v1::ImageItem& item, int part, char* value) {
  const std::string stored(value, size_t{2} * item.length());
  const std::string host =
      InOtherOrder(Recode(item, stored, /*to_host=*/true).data(), item);
  host.copy(value, host.size());
  last_read_[{item.name(), part}] = {host, stored};
}

void HostReals::ToStored(const v1::ImageItem& item, int part,
                         char* value) const {
  const auto last = last_read_.find({item.name(), part});
  const std::string stored =
      last != last_read_.end() &&
              last->second.first ==
                  absl::string_view(value, last->second.first.size())
          ? last->second.second
          : Recode(item, InOtherOrder(value, item), /*to_host=*/false);
  stored.copy(value, stored.size());
}

}  // namespace dsline::classic
