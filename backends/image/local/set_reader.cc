#include "backends/image/local/set_reader.h"

#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::image {

absl::StatusOr<Counters> SetReader::ReadCounters() const {
  ASSIGN_OR_RETURN(const auto bytes, reader_.Get(layout_.CountersKey()));
  return bytes ? Counters::Decode(*bytes) : Counters();
}

absl::StatusOr<std::optional<Record>> SetReader::Read(int32_t number) const {
  const std::string key = layout_.RecordKey(number);
  ASSIGN_OR_RETURN(const auto bytes, reader_.Get(key));
  if (!bytes) return std::nullopt;
  return layout_.DecodeRecord({key, *bytes});
}

absl::StatusOr<std::optional<Record>> SetReader::ReadBeyond(
    int64_t number, Direction direction) const {
  ASSIGN_OR_RETURN(const auto cursor, reader_.NewCursor());
  ASSIGN_OR_RETURN(const std::optional<store::Item> item,
                   direction == Direction::kForward
                       ? cursor->SeekAtOrAfter(layout_.RecordKey(number + 1))
                       : cursor->SeekBefore(layout_.RecordKey(number)));
  if (!item || !absl::StartsWith(item->key, layout_.RecordPrefix())) {
    return std::nullopt;
  }
  return layout_.DecodeRecord(*item);
}

absl::StatusOr<int32_t> SetReader::FindKey(absl::string_view key) const {
  return layout_.KeyIndex().Get(reader_, layout_.SortableMasterKey(key));
}

absl::StatusOr<int32_t> SetReader::ChainCount(int path,
                                              absl::string_view key) const {
  const ChainLayout chains = layout_.Chains(path);
  return chains.index().Get(reader_, chains.Head(key));
}

absl::StatusOr<EntryPlace> SetReader::FindChain(int path,
                                                absl::string_view key) const {
  EntryPlace place;
  ASSIGN_OR_RETURN(place.chain_count, ChainCount(path, key));
  const ChainLayout chains = layout_.Chains(path);
  ASSIGN_OR_RETURN(place.forward,
                   Neighbour(chains, chains.Head(key), Direction::kForward));
  ASSIGN_OR_RETURN(place.backward,
                   Neighbour(chains, chains.Tail(key), Direction::kBackward));
  return place;
}

absl::StatusOr<EntryPlace> SetReader::PlaceOf(int path,
                                              const Record& record) const {
  EntryPlace place{.record = record.number};
  if (layout_.set().paths.empty()) return place;
  const ChainLayout chains = layout_.Chains(path);
  const std::string link = chains.Link(record);
  ASSIGN_OR_RETURN(place.forward, Neighbour(chains, link, Direction::kForward));
  ASSIGN_OR_RETURN(place.backward,
                   Neighbour(chains, link, Direction::kBackward));
  return place;
}

absl::StatusOr<int32_t> SetReader::Neighbour(const ChainLayout& chains,
                                             absl::string_view link,
                                             Direction direction) const {
  ASSIGN_OR_RETURN(const auto next,
                   chains.index().Step(reader_, link, direction));
  if (!next || !chains.SameChain(next->key, link) || chains.IsHead(next->key)) {
    return 0;
  }
  return next->number;
}

}  // namespace dsline::image
