// Select lists, and the queries that make them.
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/basic/query/query.h"
#include "backends/multivalue/basic/query/selection.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

constexpr int kLastList = 10;

SelectList& NumberedList(Machine& machine, int number) {
  std::vector<SelectList>& lists = machine.registers().lists;
  lists.resize(kLastList + 1);
  if (number >= 0 && number <= kLastList) return lists[number];
  machine.Fail(InvalidArgument("a list's number must be 0 to ", kLastList));
  return lists[0];
}

// The list that an operand is, or whose number it is.
SelectList& ListAt(Operands o, size_t at) {
  return o[at].kind() == Value::kList
             ? o[at].list()
             : NumberedList(o.machine(), o.Integer(at));
}

void SetSelected(Machine& machine, const SelectList& list) {
  machine.System(kAtSelected).SetWhole(list.remaining);
}

// (file or ids, whether to sort): a new list.
void MakeList(Operands o) {
  absl::StatusOr<SelectList> list = SelectList();
  if (o[0].kind() == Value::kFile) {
    const auto target = o.machine().files().Reach(*o[0].file());
    if (!o.machine().Succeeds(target.status())) return;
    list = Select(o.machine(), **target, Query(), nullptr);
  } else if (o[0].kind() == Value::kList) {
    list = o[0].list();
  } else if (const absl::string_view ids = o.Text(0); !ids.empty()) {
    if (!o.machine().Spend(ids.size() / 8)) return;
    for (const absl::string_view id : absl::StrSplit(ids, kAttributeMark))
      list->Add(id);
  }
  if (list.ok() && o.Integer(1) != 0) list = Sorted(o.machine(), *list);
  if (!o.machine().Succeeds(list.status())) return;
  SetSelected(o.machine(), *list);
  o.result().MakeList() = *std::move(list);
  o.machine().Allocate(o.result().list().ids.size());
}

// (destination, new list, whether a variable is always the list itself)
void StoreList(Operands o) {
  const bool numbered =
      o.Integer(2) == 0 &&
      (o[0].kind() == Value::kNumber ||
       (o[0].kind() == Value::kText && Number::Parse(o[0].view())));
  (numbered ? ListAt(o, 0) : o[0].MakeList()) = std::move(o[1].list());
  o[1].Unassign();
  o.ReturnWhole(kThen);
}

// (list, id, value's position, subvalue's position)
void ReadNext(Operands o) {
  SelectList& list = ListAt(o, 0);
  o.ReturnWhole(list.active() ? kThen : kElse);
  if (!list.active()) return o[1].SetText("");
  const absl::string_view rest = list.rest();
  const std::string entry(rest.substr(0, rest.find(kAttributeMark)));
  list.next += entry.size() + 1;
  --list.remaining;
  o.Set(o[1], Extract(entry, {1, 1}));
  for (size_t at = 2; at < o.size(); ++at) {
    const absl::string_view position =
        Extract(entry, {1, static_cast<int>(at)});
    o.Set(o[at], position.empty() ? "0" : position);
  }
}

// (list, variable)
void ReadList(Operands o) {
  const SelectList list = std::exchange(ListAt(o, 0), {});
  const absl::string_view rest = list.rest();
  o.Set(o[1], rest.substr(0, rest.size() - 1));
  o.ReturnWhole(list.active() ? kThen : kElse);
}

// (list), or () for all.
void ClearList(Operands o) {
  if (o.size() == 0) return o.machine().registers().lists.clear();
  if (o[0].kind() != Value::kUnassigned) ListAt(o, 0) = {};
}

void DescribeList(Operands o) {
  const SelectList& list = ListAt(o, 0);
  const int key = o.Integer(1);
  if (key == 1) return o.ReturnTruth(list.active());
  if (key == 3) return o.ReturnWhole(list.remaining);
  o.machine().Fail(InvalidArgument("SELECTINFO(", key, ") is not supported"));
}

// (command): gives what the command would print.
void Execute(Operands o) {
  Machine& machine = o.machine();
  const auto run = [&]() -> absl::StatusOr<int64_t> {
    machine.Spend(o.Text(0).size());
    ASSIGN_OR_RETURN(const Query query, Query::Parse(o.Text(0)));
    if (query.verb == Query::kClearSelect) {
      NumberedList(machine, query.to) = {};
      return 0;
    }
    ASSIGN_OR_RETURN(const FileVariable file,
                     machine.files().Named(query.file));
    ASSIGN_OR_RETURN(const OpenFiles::Target* target,
                     machine.files().Reach(file));
    const SelectList within =
        std::exchange(NumberedList(machine, query.from), {});
    ASSIGN_OR_RETURN(
        SelectList list,
        Select(machine, *target, query, within.active() ? &within : nullptr));
    const int64_t count = list.remaining;
    SetSelected(machine, list);
    if (query.verb != Query::kCount)
      NumberedList(machine, query.to) = std::move(list);
    return count;
  };
  const absl::StatusOr<int64_t> count = run();
  if (!machine.Succeeds(At("EXECUTE", count.status()))) return;
  machine.System(kAtReturnCode).SetWhole(*count);
  o.Return(absl::StrCat(*count, " record(s) selected"));
}

constexpr Intrinsic kListIntrinsics[] = {
    {"make list", 2, 2, MakeList},
    {"store list", 3, 3, StoreList, 0b11},
    {"take list", 0, 0,
     [](Operands o) {
       o.result().MakeList() = std::exchange(NumberedList(o.machine(), 0), {});
     }},
    {"read next", 2, 4, ReadNext, 0b1110},
    {"read list", 2, 2, ReadList, 0b10},
    {"clear list", 0, 1, ClearList},
    {"SELECTINFO", 2, 2, DescribeList},
    {"execute", 1, 1, Execute},
};

}  // namespace

absl::Span<const Intrinsic> ListIntrinsics() { return kListIntrinsics; }

}  // namespace dsline::multivalue::basic
