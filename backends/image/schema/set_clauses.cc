#include "backends/image/schema/set_clauses.h"

#include <algorithm>
#include <limits>

#include "backends/image/schema/schema.h"
#include "backends/image/schema/sizes.h"
#include "common/status.h"

namespace dsline::image {
namespace {

// Those of the last TurboIMAGE releases.
constexpr int kMaxSets = 240;
constexpr int kMaxMasterPaths = 64;
constexpr int kMaxDetailPaths = 16;
constexpr int kMaxFields = 255;
constexpr int kLongestEntry = 2378;
constexpr int kMaxEntries = std::numeric_limits<int32_t>::max();

bool HasItem(const v1::ImageSet& set, int item) {
  return std::count(set.items().begin(), set.items().end(), item) > 0;
}

}  // namespace

absl::Status SetClauses::ReadClause() {
  constexpr absl::string_view kLabels[] = {"NAME", "ENTRY", "CAPACITY"};
  const Clause expected = next_;
  std::optional<Clause> clause;
  for (const Clause each : {Clause::kName, Clause::kEntry, Clause::kCapacity}) {
    if (!clause && scanner_.AcceptLabel(kLabels[static_cast<int>(each)],
                                        /*shortened=*/true)) {
      clause = each;
    }
  }
  const std::string label =
      absl::StrCat(kLabels[static_cast<int>(expected)], ":");
  if (clause == Clause::kName) {
    if (!set_failed_) EndSet();
  } else if (set_failed_) {
    return absl::CancelledError();
  } else if (clause != expected) {
    set_failed_ = true;
    return clause ? InvalidArgument("expected ", label)
                  : scanner_.Unexpected(label);
  }
  next_ = static_cast<Clause>((static_cast<int>(*clause) + 1) % 3);
  absl::Status status = clause == Clause::kName    ? ReadName()
                        : clause == Clause::kEntry ? ReadEntry()
                                                   : ReadCapacity();
  set_failed_ = !status.ok();
  return status;
}

void SetClauses::EndSet() {
  constexpr int kGrowth = 10'000;
  if (next_ == Clause::kEntry)
    diagnostics_.Error(scanner_.line(),
                       absl::StrCat("set ", set().name(), " lacks ENTRY:"));
  if (next_ != Clause::kCapacity) return;
  // Eloquence needs none.
  diagnostics_.Warn(scanner_.line(),
                    absl::StrCat("set ", set().name(),
                                 " has no CAPACITY, and grows as it needs to"));
  v1::ImageCapacity& capacity = *set().mutable_capacity();
  const int factor = ChooseBlockingFactor(MediaLength(), options_.block_max);
  capacity.set_blocking_factor(factor);
  capacity.set_maximum(RoundToBlocks(kMaxEntries, factor));
  capacity.set_initial(RoundToBlocks(kGrowth, factor));
  capacity.set_increment(capacity.initial());
}

absl::Status SetClauses::ReadName() {
  ASSIGN_OR_RETURN(const std::string name, scanner_.Name("a set name"));
  if (NumberOf(schema_.sets(), name)) {
    return InvalidArgument("DUPLICATE SET NAME: ", name);
  }
  if (schema_.sets_size() == kMaxSets) {
    return InvalidArgument("TOO MANY DATA SETS: the limit is ", kMaxSets);
  }
  schema_.add_sets()->set_name(name);
  promises_.emplace_back();
  RETURN_IF_ERROR(scanner_.Expect(','));
  if (scanner_.AcceptWord("MANUAL", /*shortened=*/true)) {
    set().set_kind(v1::IMAGE_SET_KIND_MANUAL);
  } else if (scanner_.AcceptWord("AUTOMATIC", /*shortened=*/true)) {
    set().set_kind(v1::IMAGE_SET_KIND_AUTOMATIC);
  } else if (scanner_.AcceptWord("DETAIL", /*shortened=*/true)) {
    set().set_kind(v1::IMAGE_SET_KIND_DETAIL);
  } else {
    return scanner_.Unexpected("MANUAL, AUTOMATIC or DETAIL");
  }
  if (scanner_.Accept('/')) {
    if (!scanner_.AcceptWord("INDEXED", /*shortened=*/true)) {
      return scanner_.Unexpected("INDEXED");
    }
    if (is_detail()) return InvalidArgument("only a master can be INDEXED");
    set().set_indexed(true);
  }
  ASSIGN_OR_RETURN(const auto classes, scanner_.ClassLists());
  if (classes) *set().mutable_classes() = *classes;
  if (scanner_.Accept(',')) {
    ASSIGN_OR_RETURN(*set().mutable_device(), scanner_.Name("a device class"));
  }
  return absl::OkStatus();
}

absl::Status SetClauses::ReadEntry() {
  std::vector<std::string> sort_items;
  do {
    ASSIGN_OR_RETURN(const std::string name, scanner_.Name("an item name"));
    const std::optional<int> item = NumberOf(schema_.items(), name);
    if (!item) return InvalidArgument("UNDEFINED ITEM REFERENCED: ", name);
    if (HasItem(set(), *item)) {
      return InvalidArgument("DUPLICATE ITEM SPECIFIED: ", name);
    }
    set().add_items(*item);
    if (scanner_.Accept('(')) {
      if (Item(*item).count() != 1) {
        return InvalidArgument("SEARCH ITEM NOT SIMPLE: ", name,
                               " is a compound item");
      }
      RETURN_IF_ERROR(is_detail() ? ReadPath(*item, sort_items)
                                  : ReadKey(*item));
      RETURN_IF_ERROR(scanner_.Expect(')'));
    }
  } while (scanner_.Accept(','));
  // A missing comma must be reported before what the cut-off entry lacks.
  if (SchemaScanner ahead = scanner_; !ahead.Accept(';'))
    return scanner_.Expect(';');
  RETURN_IF_ERROR(ResolveSortItems(sort_items));
  return CheckEntry();
}

absl::Status SetClauses::ReadKey(int item) {
  if (set().key_item() != 0) {
    return InvalidArgument("MORE THAN ONE KEY ITEM: ", Item(item).name(),
                           " and ", Item(set().key_item()).name());
  }
  const int fewest = set().kind() == v1::IMAGE_SET_KIND_AUTOMATIC ? 1 : 0;
  ASSIGN_OR_RETURN(const int count,
                   scanner_.Number("the path count", fewest, kMaxMasterPaths));
  set().set_key_item(item);
  promises_.back() = {.line = scanner_.line(), .path_count = count};
  return absl::OkStatus();
}

absl::Status SetClauses::ReadPath(int item,
                                  std::vector<std::string>& sort_items) {
  if (set().paths_size() == kMaxDetailPaths) {
    return InvalidArgument("TOO MANY PATHS IN A DATA SET: the limit is ",
                           kMaxDetailPaths);
  }
  if (scanner_.Accept('!')) {
    if (set().primary_path() != 0) {
      return InvalidArgument("MORE THAN ONE PRIMARY MASTER");
    }
    set().set_primary_path(set().paths_size() + 1);
  }
  ASSIGN_OR_RETURN(const std::string name, scanner_.Name("a master's name"));
  const std::optional<int> number = NumberOf(schema_.sets(), name);
  if (!number) {
    return InvalidArgument("UNDEFINED SET REFERENCED: ", name,
                           "; a master must come before its details");
  }
  const v1::ImageSet& master = schema_.sets(*number - 1);
  if (master.kind() == v1::IMAGE_SET_KIND_DETAIL) {
    return InvalidArgument("REFERENCED SET NOT A MASTER: ", name);
  }
  // The master's own error has been reported.
  if (master.key_item() == 0) return absl::CancelledError();

  const Format key = FormatOf(Item(master.key_item()));
  const Format search = FormatOf(Item(item));
  if (key.type != search.type || key.length != search.length) {
    return InvalidArgument("SEARCH ITEMS NOT OF SAME ",
                           key.type != search.type ? "TYPE: " : "LENGTH: ",
                           Item(item).name(), " is ", search.ToString(),
                           " and the key of ", name, " is ", key.ToString());
  }
  Promise& promise = promises_[*number - 1];
  if (++promise.paths_found > promise.path_count) {
    return InvalidArgument("SET HAS NO PATHS AVAILABLE: the path count of ",
                           name, " is ", promise.path_count);
  }
  v1::ImagePath& path = *set().add_paths();
  path.set_search_item(item);
  path.set_master(*number);
  sort_items.emplace_back();
  if (!scanner_.Accept('(')) return absl::OkStatus();
  ASSIGN_OR_RETURN(sort_items.back(), scanner_.Name("a sort item"));
  return scanner_.Expect(')');
}

absl::Status SetClauses::ResolveSortItems(
    const std::vector<std::string>& sort_items) {
  for (int i = 0; i < set().paths_size(); ++i) {
    const std::string& name = sort_items[i];
    if (name.empty()) {
      if (set().primary_path() == 0) set().set_primary_path(i + 1);
      continue;
    }
    const std::optional<int> item = NumberOf(schema_.items(), name);
    if (!item || !HasItem(set(), *item)) {
      return InvalidArgument("SORT ITEM NOT IN DATA SET: ", name);
    }
    if (const Format format = FormatOf(Item(*item));
        !format.is_text() && format.type != 'K') {
      diagnostics_.Warn(
          scanner_.line(),
          absl::StrCat(
              "the sort item ", name, " is ", format.ToString(),
              ", and sorts by its bytes: negative values are out of order"));
    }
    if (*item == set().paths(i).search_item()) {
      return InvalidArgument("SORT ITEM SAME AS SEARCH ITEM: ", name);
    }
    set().mutable_paths(i)->set_sort_item(*item);
  }
  if (set().primary_path() == 0 && set().paths_size() > 0) {
    set().set_primary_path(1);
  }
  return absl::OkStatus();
}

int SetClauses::EntryLength() {
  int bytes = 0;
  for (const int item : set().items()) bytes += FormatOf(Item(item)).size();
  return bytes / 2;
}

absl::Status SetClauses::CheckEntry() {
  if (!is_detail() && set().key_item() == 0) {
    return InvalidArgument("MASTER DATA SET LACKS SEARCH ITEM: one item of ",
                           set().name(), " needs a path count, such as (0)");
  }
  if (set().kind() == v1::IMAGE_SET_KIND_AUTOMATIC && set().items_size() > 1) {
    return InvalidArgument("AUTOMATIC MASTER MUST HAVE SEARCH ITEM ONLY: ",
                           set().name());
  }
  if (set().items_size() > kMaxFields || EntryLength() > kLongestEntry) {
    return InvalidArgument("ENTRY TOO BIG: ", set().name(), " has ",
                           set().items_size(), " items in ", EntryLength(),
                           " halfwords; the limits are ", kMaxFields, " and ",
                           kLongestEntry);
  }
  if (is_detail() && set().paths().empty() && EntryLength() < 2) {
    return InvalidArgument(
        "ENTRY TOO SMALL: a detail without paths needs 2 halfwords");
  }
  return absl::OkStatus();
}

absl::Status SetClauses::ReadCapacity() {
  ASSIGN_OR_RETURN(const int maximum,
                   scanner_.Number("the capacity", 1, kMaxEntries));
  ASSIGN_OR_RETURN(const int factor, ReadBlockingFactor());
  v1::ImageCapacity& capacity = *set().mutable_capacity();
  capacity.set_blocking_factor(factor);
  RETURN_IF_ERROR(ReadGrowth(maximum, capacity));
  const bool grows = capacity.increment() != 0;
  capacity.set_maximum(is_detail() || grows ? RoundToBlocks(maximum, factor)
                                            : maximum);
  if (!grows) capacity.set_initial(capacity.maximum());
  return absl::OkStatus();
}

int SetClauses::MediaLength() {
  return MediaRecordLength(
      is_detail(),
      is_detail() ? set().paths_size() : promises_.back().path_count,
      EntryLength());
}

absl::StatusOr<int> SetClauses::ReadBlockingFactor() {
  const int media_length = MediaLength();
  int factor = ChooseBlockingFactor(media_length, options_.block_max);
  if (scanner_.Accept('(')) {
    ASSIGN_OR_RETURN(factor, scanner_.Number("the blocking factor", 1,
                                             kLargestBlockingFactor));
    RETURN_IF_ERROR(scanner_.Expect(')'));
  }
  if (BlockLength(media_length, factor) > options_.block_max) {
    diagnostics_.Warn(
        scanner_.line(),
        absl::StrCat("a block of ", set().name(),
                     " exceeds BLOCKMAX, which does no harm here"));
  }
  return factor;
}

absl::Status SetClauses::ReadGrowth(int maximum, v1::ImageCapacity& capacity) {
  if (!scanner_.Accept(',')) return absl::OkStatus();
  ASSIGN_OR_RETURN(const int initial,
                   scanner_.Number("the initial capacity", 0, maximum));
  int64_t increment = 0;
  bool percent = false;
  if (scanner_.Accept(',')) {
    ASSIGN_OR_RETURN(increment,
                     scanner_.Number("the increment", 0, kMaxEntries));
    percent = scanner_.Accept('%');
  }
  if (initial == 0 || initial == maximum) return absl::OkStatus();

  const bool given = increment != 0;
  if (percent || !given) {
    increment = (int64_t{initial} * (given ? increment : 10) + 99) / 100;
  }
  if (given && increment > maximum - initial) {
    return InvalidArgument("an increment of ", increment,
                           " is more than the maximum less the initial "
                           "capacity");
  }
  const int factor = capacity.blocking_factor();
  capacity.set_initial(is_detail() ? RoundToBlocks(initial, factor) : initial);
  capacity.set_increment(RoundToBlocks(increment, factor));
  return absl::OkStatus();
}

void SetClauses::Finish() {
  if (!diagnostics_.errors.empty()) return;
  if (schema_.sets().empty()) {
    diagnostics_.Error(scanner_.line(), "DATABASE HAS NO DATA SETS");
  } else {
    EndSet();
  }
  for (int i = 0; i < schema_.sets_size(); ++i) {
    const Promise& promise = promises_[i];
    if (promise.paths_found >= promise.path_count) continue;
    diagnostics_.Error(
        promise.line,
        absl::StrCat("MASTER DATA SET LACKS EXPECTED DETAIL(S): the path "
                     "count of ",
                     schema_.sets(i).name(), " is ", promise.path_count,
                     ", but the details have ", promise.paths_found));
  }
}

}  // namespace dsline::image
