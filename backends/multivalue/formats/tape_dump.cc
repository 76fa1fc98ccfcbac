#include "backends/multivalue/formats/tape_dump.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/files/input_file.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kLabelStart = "\xFFL";
constexpr size_t kLabelSize = 80;
// On a cartridge the label has a block to itself.
constexpr size_t kLabelBlockSize = 512;
constexpr char kBufferMark = '\xFB';
constexpr char kEndCode = 'X';

bool IsFiller(char byte) {
  return byte == kBufferMark || byte == '\0' || byte == ' ';
}

// The offset of the first byte after the label.
absl::StatusOr<size_t> ReadLabel(absl::string_view block) {
  if (block.size() < kLabelSize)
    return InvalidArgument("its label is cut short");
  const absl::string_view reel = block.substr(kLabelSize - 2, 2);
  if (!IsDigits(reel)) {
    return InvalidArgument("its label does not end in a reel number");
  }
  if (reel != "01") {
    return InvalidArgument("it is reel ", reel,
                           ", and only dumps of one reel can be read");
  }
  const absl::string_view rest = block.substr(kLabelSize);
  return std::all_of(rest.begin(), rest.end(), IsFiller) ? block.size()
                                                         : kLabelSize;
}

// Puts together the items in the bytes that follow the label.
class ItemAssembler {
 public:
  explicit ItemAssembler(ItemSink sink) : sink_(sink) {}

  bool ended() const { return ended_; }
  // Whether the last error came from the sink.
  bool refused() const { return refused_; }

  absl::Status Take(char byte) {
    if (ended_) {
      if (IsFiller(byte) || absl::ascii_isspace(byte)) return absl::OkStatus();
      return InvalidArgument(
          "more follows the end code; keep each dump in a file of its own");
    }
    if (std::exchange(after_item_mark_, false)) return TakeCode(byte);
    if (byte == kItemMark) {
      after_item_mark_ = true;
    } else if (byte != kBufferMark) {
      if (in_padding_) {
        return InvalidArgument("an id starts with byte 251, which is padding");
      }
      begun_ = true;
      item_ += byte;
    } else if (item_.empty()) {
      in_padding_ = begun_;
    } else {
      if (item_.back() == kAttributeMark) return FinishItem();
      // Within an attribute it is data: the text mark, or a letter.
      item_ += byte;
    }
    return absl::OkStatus();
  }

 private:
  absl::Status TakeCode(char code) {
    // The break that follows every 120 bytes of a long item.
    if (code == kBufferMark) return absl::OkStatus();
    if (code != kEndCode) {
      return InvalidArgument(
          "byte 255 is neither a break nor the end code; binary items and "
          "SAVE tapes cannot be read");
    }
    if (!item_.empty())
      return InvalidArgument("the end code is inside an item");
    ended_ = true;
    return absl::OkStatus();
  }

  absl::Status FinishItem() {
    const std::string item = std::exchange(item_, "");
    const size_t id_end = item.find(kAttributeMark);
    const absl::string_view id = absl::string_view(item).substr(0, id_end);
    if (std::any_of(id.begin(), id.end(), absl::ascii_iscntrl)) {
      return InvalidArgument("the id ", Quote(id),
                             " has a control character, as from a vendor's "
                             "framing of the blocks, which cannot be read");
    }
    absl::string_view body = absl::string_view(item).substr(id_end + 1);
    if (!body.empty()) body.remove_suffix(1);
    absl::Status status = sink_(id, body);
    refused_ = !status.ok();
    return status;
  }

  ItemSink sink_;
  std::string item_;
  bool begun_ = false;
  bool in_padding_ = false;
  bool after_item_mark_ = false;
  bool ended_ = false;
  bool refused_ = false;
};

}  // namespace

bool StartsLikeTapeDump(absl::string_view start) {
  return absl::StartsWith(start, kLabelStart);
}

absl::Status ReadTapeDump(const std::filesystem::path& path, ItemSink sink) {
  const std::string name = Printable(path.string());
  ASSIGN_OR_RETURN(const std::string block, PeekInput(path, kLabelBlockSize));
  const absl::StatusOr<size_t> start = ReadLabel(block);
  if (!start.ok()) return InvalidArgument(name, ": ", start.status().message());

  ItemAssembler items(sink);
  size_t count = 0;
  RETURN_IF_ERROR(ReadInputInPieces(path, [&](absl::string_view piece) {
    for (const char byte : piece) {
      if (++count <= *start) continue;
      absl::Status status = items.Take(byte);
      if (status.ok()) continue;
      if (items.refused()) return status;
      return InvalidArgument(name, ": at offset ", count - 1, ": ",
                             status.message());
    }
    return absl::OkStatus();
  }));
  if (items.ended()) return absl::OkStatus();
  return InvalidArgument(
      name, ": has no end code: it is cut short, or goes on to another reel");
}

}  // namespace dsline::multivalue
