#include "backends/image/local/set_cursor.h"

#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {
namespace {

absl::StatusOr<Record> OrCondition(absl::StatusOr<std::optional<Record>> record,
                                   Condition if_absent) {
  if (!record.ok()) return record.status();
  if (!record->has_value()) return ConditionError(if_absent);
  return **std::move(record);
}

absl::StatusOr<Record> ReadDirected(const SetReader& reader,
                                    const v1::Value& argument) {
  if (!argument.has_integer()) {
    return InvalidArgument("argument must be an integer, the record number");
  }
  if (argument.integer() < 1) return ConditionError(kDirectedBeginningOfFile);
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  if (argument.integer() >
      reader.layout().set().CurrentCapacity(counters.high_water)) {
    return ConditionError(kDirectedEndOfFile);
  }
  return OrCondition(reader.Read(static_cast<int32_t>(argument.integer())),
                     kNoEntry);
}

}  // namespace

absl::StatusOr<Record> ReadByKey(const SetReader& master, const Item& item,
                                 const v1::Value& value) {
  const auto keys = StoredForms(item.format, value);
  if (!keys.ok()) return At("argument for " + item.name, keys.status());
  for (const std::string& key : *keys) {
    ASSIGN_OR_RETURN(const int32_t number,
                     master.FindKey(SortableKey(item.declared.type, key)));
    if (number != 0) return OrCondition(master.Read(number), kNoEntry);
  }
  return ConditionError(kNoEntry);
}

absl::StatusOr<SetCursor> SetCursor::Before(const SetReader& reader, int path,
                                            const KeyRange& range, bool spans) {
  SetCursor cursor;
  ASSIGN_OR_RETURN(cursor.place_, reader.PlaceOf(path, range, nullptr));
  cursor.range_ = range;
  cursor.spans_ = spans;
  cursor.expects_back_pointer_ = true;
  return cursor;
}

absl::StatusOr<SetCursor> SetCursor::On(const SetReader& reader, int path,
                                        const Record& record) {
  SetCursor cursor;
  RETURN_IF_ERROR(cursor.MoveTo(reader, path, record));
  if (cursor.range_) {
    ASSIGN_OR_RETURN(cursor.place_.chain_count,
                     reader.ChainCount(path, cursor.range_->low));
  }
  return cursor;
}

absl::Status SetCursor::MoveTo(const SetReader& reader, int path,
                               const Record& record) {
  if (!spans_) {
    range_.reset();
    if (!reader.layout().set().paths.empty()) {
      range_ = KeyRange::Only(reader.KeyOf(path, record.entry));
    }
  }
  place_ = {.record = record.number};
  if (range_) {
    ASSIGN_OR_RETURN(place_, reader.PlaceOf(path, *range_, &record));
  }
  return absl::OkStatus();
}

absl::StatusOr<Record> SetCursor::Current(const SetReader& reader) const {
  return OrCondition(reader.Read(place_.record), kNoEntry);
}

absl::StatusOr<Record> SetCursor::Locate(const SetReader& reader, int mode,
                                         const v1::Value& argument) const {
  switch (mode) {
    case 1:
      return Current(reader);
    case 2:
      return OrCondition(reader.ReadBeyond(place_.record, Direction::kForward),
                         kEndOfFile);
    case 3:
      return OrCondition(reader.ReadBeyond(place_.record, Direction::kBackward),
                         kBeginningOfFile);
    case 4:
      return ReadDirected(reader, argument);
    case 5:
      if (place_.forward == 0) return ConditionError(kEndOfChain);
      return OrCondition(reader.Read(place_.forward), kBrokenChain);
    case 6:
      if (place_.backward == 0) return ConditionError(kBeginningOfChain);
      return OrCondition(reader.Read(place_.backward), kBrokenChain);
    default:
      return ReadByKey(reader, reader.layout().KeyItem(), argument);
  }
}

absl::StatusOr<Record> SetCursor::Get(const SetReader& reader, int path,
                                      int mode, const v1::Value& argument) {
  ASSIGN_OR_RETURN(Record record, Locate(reader, mode, argument));
  const bool chained = mode == 5 || mode == 6;
  // A freed record can have been given to an entry of another chain.
  const bool inside =
      range_ && range_->Contains(reader.KeyOf(path, record.entry));
  SetCursor moved = *this;
  moved.spans_ = spans_ && inside && (chained || mode == 1);
  RETURN_IF_ERROR(moved.MoveTo(reader, path, record));
  const int32_t back = mode == 5 ? moved.place_.backward : moved.place_.forward;
  // A master's entries have no pointers that could disagree.
  const bool checked =
      expects_back_pointer_ && reader.layout().set().is_detail();
  const bool broken =
      chained && (!inside || (checked && back != place_.record));
  moved.expects_back_pointer_ = !broken;
  *this = std::move(moved);
  if (broken) return ConditionError(kBrokenChain);
  return record;
}

absl::Status SetCursor::GetSerially(const SetReader& reader, int path,
                                    Direction direction, size_t& max,
                                    ChainPointers& pointers, Visit visit) {
  const Set& set = reader.layout().set();
  if (!set.paths.empty())
    RETURN_IF_ERROR(
        pointers.Prepare(reader, path, place_.record, direction, max));
  SetCursor last;
  RETURN_IF_ERROR(reader.ForEachBeyond(
      place_.record, direction, [&](int32_t number, absl::string_view entry) {
        const std::optional<EntryPlace> place =
            set.paths.empty() ? EntryPlace{number} : pointers.PlaceOf(number);
        if (!place) return false;
        last.place_ = *place;
        visit(entry, last.Shown(set));
        return --max > 0;
      }));
  if (last.place_.record == 0) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Record record, last.Current(reader));
  return MoveTo(reader, path, record);
}

absl::Status SetCursor::GetMore(const SetReader& reader, int path, int mode,
                                size_t max, ChainPointers* pointers,
                                Visit visit) {
  if (mode <= 3 && pointers != nullptr && max > 0) {
    RETURN_IF_ERROR(GetSerially(
        reader, path, mode == 2 ? Direction::kForward : Direction::kBackward,
        max, *pointers, visit));
  }
  const v1::Value& none = v1::Value::default_instance();
  const Set& set = reader.layout().set();
  for (SetCursor next = *this; max > 0; --max) {
    const absl::StatusOr<Record> record = next.Get(reader, path, mode, none);
    if (!record.ok()) break;
    *this = next;
    visit(record->entry, Shown(set));
  }
  if (max > 0 && pointers != nullptr) *pointers = {};
  return absl::OkStatus();
}

void SetCursor::LeaveChain() {
  place_.forward = place_.backward = 0;
  spans_ = false;
}

EntryPlace SetCursor::Shown(const Set& set) const {
  if (set.is_detail()) return place_;
  // Masters are not hashed, so each entry is a primary with no synonyms.
  return {.record = place_.record, .chain_count = 1};
}

}  // namespace dsline::image
