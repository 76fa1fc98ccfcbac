#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_UNIVERSE_LAYOUT_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_UNIVERSE_LAYOUT_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/files/input_file.h"

namespace dsline::multivalue {

// The parsed header of a UniVerse hashed file, which says how to read its
// blocks. The file is a row of buffers of one size, which are divided into
// blocks; see docs/hashed-files.md.
class UniVerseLayout {
 public:
  enum Flag : uint32_t {
    kFree = 0x0002,
    kPadded = 0x0020,
    kOversize = 0x0080,
    kNextIsInOverflow = 0x2000,
  };

  struct BlockHeader {
    bool is_free() const;
    bool is_item() const;
    // Whether the block is one of the further buffers of an oversize item.
    bool is_extension() const;

    uint64_t next;
    // The block's size, exclusive-or the offset of what precedes it.
    uint64_t back_link;
    uint32_t flags;
  };

  static absl::StatusOr<UniVerseLayout> Read(const SeekableInput& file);

  bool dynamic() const { return type == 30; }
  size_t block_header_size() const { return 3 * word_size; }
  uint64_t BufferOffset(uint64_t buffer) const {
    return first_buffer + buffer * buffer_size;
  }
  // Returns the number of the buffer that starts at `offset`, or nullopt if
  // none starts there.
  std::optional<uint64_t> BufferAt(uint64_t offset) const;
  // Fails unless the file consists of a header and whole buffers.
  absl::StatusOr<uint64_t> CountBuffers(const SeekableInput& file) const;

  uint64_t WordAt(absl::string_view bytes, size_t offset) const;
  // `block` must have at least block_header_size() bytes.
  BlockHeader HeaderOf(absl::string_view block) const;
  // Returns what follows the block's header, without padding; nullopt if the
  // padding is malformed.
  std::optional<absl::string_view> PayloadOf(absl::string_view block) const;
  // Returns the offset of the first free buffer of a static file, or of a
  // dynamic file's OVER.30; 0 if none is free.
  absl::StatusOr<uint64_t> ReadFreeChain(const SeekableInput& file) const;

  size_t word_size = 4;
  bool big_endian = false;
  uint64_t type = 0;
  uint64_t modulo = 0;
  uint64_t buffer_size = 0;
  uint64_t first_buffer = 0;
  // The total size of all item blocks, if the header records it.
  std::optional<uint64_t> load;

 private:
  absl::Status ReadDynamicHeader(const SeekableInput& file,
                                 absl::string_view header);
  void FindBigEndianFlags(absl::string_view first_block);

  size_t flags_offset_ = 0;
  bool flags_reversed_ = false;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_UNIVERSE_LAYOUT_H_
