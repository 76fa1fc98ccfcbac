#include "gateway/guard/account_guard.h"

#include <algorithm>
#include <map>
#include <set>

#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/tables.h"

namespace dsline {
namespace {

using multivalue::Field;
using multivalue::File;

std::string KeepOnly(const std::set<int>& attributes, absl::string_view body) {
  std::string kept;
  int number = 0;
  for (const absl::string_view attribute :
       multivalue::Elements(body, multivalue::kAttributeMark)) {
    if (++number > *attributes.rbegin()) break;
    if (number > 1) kept += multivalue::kAttributeMark;
    if (attributes.contains(number)) absl::StrAppend(&kept, attribute);
  }
  return kept;
}

class GuardedItems final : public multivalue::ItemCursor {
 public:
  GuardedItems(std::unique_ptr<multivalue::ItemCursor> items,
               const std::set<int>& attributes)
      : items_(std::move(items)), attributes_(attributes) {}

  absl::StatusOr<std::optional<multivalue::RawItem>> Next() override {
    ASSIGN_OR_RETURN(auto item, items_->Next());
    if (item) item->body = KeepOnly(attributes_, item->body);
    return item;
  }

 private:
  const std::unique_ptr<multivalue::ItemCursor> items_;
  const std::set<int>& attributes_;
};

class GuardedAccount final : public multivalue::Account {
 public:
  GuardedAccount(Guard guard, std::unique_ptr<multivalue::Account> account)
      : guard_(std::move(guard)), account_(std::move(account)) {}

  const multivalue::AccountInfo& info() const override {
    return account_->info();
  }

  absl::StatusOr<File> Describe(size_t index) override {
    ASSIGN_OR_RETURN(const File whole, account_->Describe(index));
    if (!whole.mapped) return NotFound("there is no file ", Quote(whole.name));
    File file = whole;
    std::erase_if(file.fields, [&](const Field& field) {
      return !field.mapped ||
             (field.computed && !MayCompute(guard_, *field.formula)) ||
             !guard_.MayRead(multivalue::DescribeField(whole, field));
    });
    if (file.fields.empty()) return guard_.Refuse(auth::kRead, file.name);
    std::erase_if(file.virtual_tables, [&](const auto& table) {
      return multivalue::ShownMembers(file, table).empty();
    });
    return file;
  }

  absl::StatusOr<std::optional<std::string>> Read(
      size_t file, absl::string_view id) override {
    ASSIGN_OR_RETURN(const std::set<int>* attributes, ReadableAttributes(file));
    ASSIGN_OR_RETURN(const auto body, account_->Read(file, id));
    if (!body) return std::nullopt;
    return KeepOnly(*attributes, *body);
  }

  absl::StatusOr<std::unique_ptr<multivalue::ItemCursor>> Select(
      size_t file) override {
    ASSIGN_OR_RETURN(const std::set<int>* attributes, ReadableAttributes(file));
    ASSIGN_OR_RETURN(auto items, account_->Select(file));
    return std::make_unique<GuardedItems>(std::move(items), *attributes);
  }

 private:
  // Always holds 0, the id.
  absl::StatusOr<const std::set<int>*> ReadableAttributes(size_t index) {
    if (!readable_.contains(index)) {
      ASSIGN_OR_RETURN(const File file, Describe(index));
      if (file.fields[0].id != multivalue::kIdField) {
        return guard_.Refuse(auth::kRead, "the ids of " + file.name);
      }
      for (const Field& field : file.fields) {
        readable_[index].insert(field.attribute);
      }
    }
    return &readable_[index];
  }

  const Guard guard_;
  const std::unique_ptr<multivalue::Account> account_;
  // By file.
  std::map<size_t, std::set<int>> readable_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<multivalue::Account>> GuardAccount(
    Guard guard, std::unique_ptr<multivalue::Account> account) {
  if (guard.principal().user().administrator) return account;
  RETURN_IF_ERROR(account->info().CheckMapped());
  return std::make_unique<GuardedAccount>(std::move(guard), std::move(account));
}

bool MayCompute(const Guard& guard, const multivalue::Formula& formula) {
  if (guard.principal().user().administrator) return true;
  return !formula.reads_unmapped &&
         std::all_of(
             formula.sources.begin(), formula.sources.end(),
             [&](const ColumnInfo& source) { return guard.MayRead(source); });
}

}  // namespace dsline
