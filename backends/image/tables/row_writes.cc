#include "backends/image/tables/row_writes.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

template <typename Response>
absl::Status Check(const absl::StatusOr<Response>& response) {
  return response.ok() ? AsError(response->status()) : response.status();
}

// DBPUT would let a sub-field overwrite part of its item.
absl::Status CheckSubFieldsAgree(const Schema& schema, const Set& set,
                                 const RowChange& change) {
  for (const v1::NamedValue& whole : change.values) {
    const std::optional<Slice> item = schema.FindSlice(set, whole.name());
    if (!item || schema.ItemOf(set, item->field).sub_fields.empty()) continue;
    for (const v1::NamedValue& given : change.values) {
      const std::optional<Slice> part = schema.FindSlice(set, given.name());
      if (!part || part->field != item->field ||
          !absl::StartsWith(*part->name, *item->name + "."))
        continue;
      const auto outer = EncodeValue(*item->format, whole.value());
      if (!outer.ok()) break;
      const std::string there =
          outer->substr(part->offset - item->offset, part->format->size());
      if (EncodeOver(*part->format, given.value(), there).value_or(there) !=
          there)
        return InvalidArgument(*part->name, " and ", *item->name,
                               " are given values that disagree");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status RowWriter::Open(Opener open) {
  // Mode 1 shares with the modes 1 and 5; mode 4, with 6.
  absl::StatusOr<std::unique_ptr<AccessPath>> opened = open(1);
  if (ConditionOf(opened.status())) {
    if (auto other = open(4); other.ok()) opened = std::move(other);
  }
  RETURN_IF_ERROR(AsError(opened.status()));
  AccessPath& path = **opened;
  ASSIGN_OR_RETURN(const v1::ImageOpenInfo info, path.DescribeOpen());
  RETURN_IF_ERROR(CheckSubsystemAccess(path.database(), info.settings(),
                                       path.user_class(), /*writing=*/true));
  v1::DbControlRequest critical_updates;
  critical_updates.set_mode(5);
  // Where they are disallowed, one that is tried will say so.
  RETURN_IF_ERROR(path.Control(critical_updates).status());
  RETURN_IF_ERROR(Check(path.Transact({Intrinsic::kXBegin, 1})));
  if (path.unwrapped().pending() == nullptr) home_ = name_ + " on its node";
  path_ = *std::move(opened);
  return absl::OkStatus();
}

absl::Status RowWriter::Reserve(const Transaction& transaction,
                                absl::string_view table, Opener open) {
  RETURN_IF_ERROR(abort_reason_);
  if (path_ == nullptr) RETURN_IF_ERROR(Open(open));
  RETURN_IF_ERROR(transaction.CheckMayChange(home_));
  ASSIGN_OR_RETURN(const auto view, path_->view());
  const std::optional<int> set = view->schema->FindSet(table);
  if (!set || !view->access[*set].reachable)
    return NotFound("there is no readable table ", Quote(table));
  const SetAccess& access = view->access[*set];
  if (view->schema->sets()[*set].is_automatic())
    return FailedPrecondition(
        "an automatic master changes only with its details");
  if (!access.writable &&
      std::none_of(access.fields.begin(), access.fields.end(),
                   [](const FieldAccess& field) { return field.updatable; })) {
    return PermissionDenied("the grants and the user class allow no change to ",
                            view->schema->sets()[*set].name);
  }
  if (std::count(locked_.begin(), locked_.end(), *set) > 0)
    return absl::OkStatus();
  v1::DbLockRequest lock;
  lock.set_set(view->schema->sets()[*set].name);
  lock.set_mode(3);
  RETURN_IF_ERROR(Check(path_->Lock(lock)));
  locked_.push_back(*set);
  return absl::OkStatus();
}

absl::Status RowWriter::Insert(const View& view, int index,
                               const RowChange& change) {
  const Schema& schema = *view.schema;
  const Set& set = schema.sets()[index];
  RETURN_IF_ERROR(CheckSubFieldsAgree(schema, set, change));
  v1::DbPutRequest put;
  put.set_set(set.name);
  put.set_mode(1);
  put.mutable_values()->Assign(change.values.begin(), change.values.end());
  // DBPUT would leave binary zeros, which are neither blanks nor a P or Z zero.
  v1::DbPutRequest filled = put;
  for (const int field : view.access[index].ReadableFields()) {
    const auto names_it = [&](const v1::NamedValue& given) {
      const std::optional<Slice> slice = schema.FindSlice(set, given.name());
      return slice && slice->field == field;
    };
    // A blank date is null, and as a search item is as good as any other.
    const bool is_date =
        ColumnTypeOf(schema.ItemOf(set, field).format) == v1::COLUMN_TYPE_DATE;
    if ((set.IsCritical(field) && !(is_date && set.is_detail())) ||
        std::any_of(change.values.begin(), change.values.end(), names_it))
      continue;
    v1::NamedValue& blank = *filled.add_values();
    blank.set_name(schema.ItemOf(set, field).name);
    blank.mutable_value()->mutable_list();
  }
  const auto response = path_->Put(filled);
  return Check(absl::IsPermissionDenied(response.status()) ? path_->Put(put)
                                                           : response);
}

absl::Status RowWriter::Alter(const std::string& set, const RowChange& change) {
  int32_t record = 0;
  if (!absl::SimpleAtoi(change.key.value_or(""), &record))
    return absl::InternalError("a row has no record number");
  v1::DbGetRequest get;
  get.set_set(set);
  get.set_mode(4);
  get.set_list(";");
  get.mutable_argument()->set_integer(record);
  RETURN_IF_ERROR(Check(path_->Get(get)));
  if (change.remove) {
    v1::DbDeleteRequest remove;
    remove.set_set(set);
    remove.set_mode(1);
    return Check(path_->Delete(remove));
  }
  v1::DbUpdateRequest update;
  update.set_set(set);
  update.set_mode(1);
  update.mutable_values()->Assign(change.values.begin(), change.values.end());
  return Check(path_->Update(update));
}

absl::Status RowWriter::Write(absl::string_view table,
                              const std::vector<RowChange>& changes,
                              const Deadline& deadline) {
  ASSIGN_OR_RETURN(const auto view, path_->view());
  const std::optional<int> set = view->schema->FindSet(table);
  if (!set) return NotFound("there is no readable table ", Quote(table));
  const std::string& name = view->schema->sets()[*set].name;
  for (const RowChange& change : changes) {
    // Reserve() has locked the whole set.
    if (change.lock_only) continue;
    RETURN_IF_ERROR(deadline.Check());
    RETURN_IF_ERROR(At(
        name, change.key ? Alter(name, change) : Insert(*view, *set, change)));
    ++count_;
  }
  return absl::OkStatus();
}

void RowWriter::UndoTo(size_t mark) {
  if (mark >= Mark()) return;
  if (mark == 0) return Finish();
  if (PendingChanges* pending = path_->unwrapped().pending()) {
    count_ = mark - 1;
    pending->Truncate(count_);
    return;
  }
  abort_reason_ =
      Aborted("only a part of the changes to ", home_,
              " was to be undone, so the transaction can only be rolled back");
}

absl::Status RowWriter::Commit(PendingCommit* commit) {
  RETURN_IF_ERROR(abort_reason_);
  if (commit != nullptr)
    return AsError(path_->unwrapped().pending()->ApplyTo(*commit));
  return Check(path_->Transact({Intrinsic::kXEnd, 1}));
}

}  // namespace dsline::image
