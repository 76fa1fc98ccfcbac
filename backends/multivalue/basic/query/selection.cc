#include "backends/multivalue/basic/query/selection.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_split.h"
#include "backends/multivalue/basic/query/filter.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/indexes/index_keys.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

constexpr size_t kStepsPerItemScanned = 10;

std::vector<std::string> IdsIn(const SelectList& list) {
  std::vector<std::string> ids = absl::StrSplit(list.rest(), kAttributeMark);
  ids.pop_back();
  return ids;
}

absl::Status CheckRoomForIds(Machine& machine, const SelectList& list) {
  return machine.meter().CheckRoomFor(list.ids.size() +
                                      list.remaining * sizeof(std::string));
}

// Collects the items that pass, and puts them in order.
class Selection {
 public:
  Selection(const QueryFields& fields, const Query& query)
      : fields_(fields), query_(query) {}

  absl::Status Prepare() {
    for (const Query::SortKey& key : query_.order) {
      ASSIGN_OR_RETURN(const Field* field, fields_.Find(key.field));
      keys_.emplace_back(field, key.descending);
    }
    if (query_.verb == Query::kSortedSelect || !keys_.empty()) {
      ASSIGN_OR_RETURN(const Field* id, fields_.Find(kIdField));
      keys_.emplace_back(id, false);
    }
    if (!query_.saving.empty()) {
      ASSIGN_OR_RETURN(saved_, fields_.Find(query_.saving));
    }
    return absl::OkStatus();
  }

  // QM takes its sample before it sorts.
  bool full() const { return query_.sample && taken_ >= *query_.sample; }

  absl::Status Add(const RawItem& item) {
    ++taken_;
    std::string buffer;
    absl::string_view entry = item.id;
    if (saved_ != nullptr) {
      ASSIGN_OR_RETURN(entry, fields_.Read(*saved_, item, buffer));
    }
    if (keys_.empty()) {
      List(entry);
      return Hold(entry.size() + 1);
    }
    std::vector<std::string>& row = rows_.emplace_back(1, std::string(entry));
    size_t bytes =
        sizeof(decltype(row)) + (keys_.size() + 1) * sizeof(std::string);
    for (const auto& [field, descending] : keys_) {
      ASSIGN_OR_RETURN(const auto key, fields_.Read(*field, item, buffer));
      bytes += row.emplace_back(key).size();
    }
    return Hold(bytes + 2 * row[0].size());
  }

  SelectList Finish() {
    std::stable_sort(
        rows_.begin(), rows_.end(), [&](const auto& left, const auto& right) {
          // After a failure, the sort merely runs out.
          if (!fields_.machine().Spend(1)) return false;
          for (size_t at = 0; at < keys_.size(); ++at) {
            const auto& [field, descending] = keys_[at];
            const int order =
                field->right_justified
                    ? CompareRightJustified(left[at + 1], right[at + 1], false)
                    : left[at + 1].compare(right[at + 1]);
            if (order != 0) return (order < 0) != descending;
          }
          return false;
        });
    for (const std::vector<std::string>& row : rows_) List(row[0]);
    return std::move(list_);
  }

 private:
  void List(absl::string_view entry) {
    if (query_.no_nulls && entry.empty()) return;
    if (!query_.unique || seen_.emplace(entry).second) list_.Add(entry);
  }

  absl::Status Hold(size_t bytes) {
    constexpr size_t kBytesPerCheck = 256 << 10;
    constexpr size_t kBytesPerUnique = 80;
    bytes_ += bytes + (query_.unique ? bytes + kBytesPerUnique : 0);
    if (bytes_ < checked_ + std::max(kBytesPerCheck, checked_ / 8))
      return absl::OkStatus();
    checked_ = bytes_;
    return fields_.machine().meter().CheckRoomFor(bytes_);
  }

  const QueryFields& fields_;
  const Query& query_;
  std::vector<std::pair<const Field*, bool>> keys_;
  const Field* saved_ = nullptr;
  int taken_ = 0;
  // Each has the entry for the list, and then its keys.
  std::vector<std::vector<std::string>> rows_;
  std::set<std::string, std::less<>> seen_;
  SelectList list_;
  size_t bytes_ = 0;
  size_t checked_ = 0;
};

}  // namespace

absl::StatusOr<SelectList> Select(Machine& machine,
                                  const OpenFiles::Target& target,
                                  const Query& query,
                                  const SelectList* within) {
  const QueryFields fields(machine, target);
  ASSIGN_OR_RETURN(const Filter filter, Filter::Make(fields, query.with));
  Selection selection(fields, query);
  RETURN_IF_ERROR(selection.Prepare());
  std::optional<std::vector<std::string>> ids;
  if (!query.ids.empty()) {
    ids = query.ids;
  } else if (within != nullptr) {
    RETURN_IF_ERROR(CheckRoomForIds(machine, *within));
    ids = IdsIn(*within);
  } else {
    ASSIGN_OR_RETURN(ids, filter.FindCandidates());
  }
  std::unique_ptr<ItemCursor> items;
  if (ids) {
    std::erase_if(*ids, [](const auto& id) { return !CheckId(id).ok(); });
    items = ReadListedItems(*target.account, target.place, *std::move(ids));
  } else {
    ASSIGN_OR_RETURN(items, target.account->Select(target.place, ""));
  }
  while (!selection.full() && machine.Spend(kStepsPerItemScanned)) {
    ASSIGN_OR_RETURN(const std::optional<RawItem> item, items->Next());
    if (!item) break;
    machine.Search(item->body.size());
    ASSIGN_OR_RETURN(const bool passes, filter.Passes(*item));
    if (passes) RETURN_IF_ERROR(selection.Add(*item));
  }
  return selection.Finish();
}

absl::StatusOr<SelectList> Sorted(Machine& machine, const SelectList& list) {
  constexpr size_t kStepsPerId = 20;
  RETURN_IF_ERROR(CheckRoomForIds(machine, list));
  std::vector<std::string> ids = IdsIn(list);
  if (machine.Spend(ids.size() * kStepsPerId))
    std::sort(ids.begin(), ids.end());
  SelectList sorted;
  for (const std::string& id : ids) sorted.Add(id);
  return sorted;
}

}  // namespace dsline::multivalue::basic
