#include "backends/multivalue/tables/row_writes.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "absl/strings/str_replace.h"
#include "backends/multivalue/data/item_edit.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/multivalue/tables/tables.h"

namespace dsline::multivalue {
namespace {

using Body = std::optional<std::string>;

struct Edit {
  RowKey row;
  const RowChange* change;
};

// Makes the changes of one table to the bodies of items.
class RowEditor {
 public:
  RowEditor(const File& file, const VirtualTable* table, const Charset& charset)
      : file_(file), table_(table), charset_(charset) {
    if (table != nullptr) aligned_ = AlignedAttributes(file, *table);
  }

  // Where a new row is to go. A position that was not given is 0.
  absl::StatusOr<RowKey> Locate(const RowChange& insert) const {
    RowKey row;
    for (const v1::NamedValue& given : insert.values) {
      const v1::Value& value = given.value();
      if (value.kind_case() == v1::Value::KIND_NOT_SET) continue;
      if (const Field* field = FieldOf(given); field == nullptr) {
        if (value.integer() < 1 ||
            value.integer() > std::numeric_limits<int>::max()) {
          return InvalidArgument(given.name(), " must be a position, from 1");
        }
        (given.name() == kValueColumn ? row.value : row.subvalue) =
            static_cast<int>(value.integer());
      } else if (IsId(*field)) {
        ASSIGN_OR_RETURN(
            std::string id,
            At(given.name(), EncodeValue(field->type, charset_, value, "")));
        if (!row.id.empty() && row.id != id)
          return InvalidArgument("a row is given two ids");
        row.id = std::move(id);
      }
    }
    if (row.id.empty())
      return InvalidArgument("a new row needs its ", kIdField);
    return row;
  }

  absl::Status Apply(Edit edit, Body& body) const {
    RowKey& row = edit.row;
    if (edit.change->remove) return Delete(row, body);
    const bool insert = !edit.change->key;
    if (insert) RETURN_IF_ERROR(MakeRoom(row, body));
    std::map<int, std::string> set_to;
    for (const v1::NamedValue& given : edit.change->values) {
      const Field* field = FieldOf(given);
      if (insert && (field == nullptr || IsId(*field))) continue;
      if (field == nullptr)
        return InvalidArgument(
            given.name(), " cannot be changed; delete the row and insert it");
      RETURN_IF_ERROR(SetField(*field, charset_, given.value(), row.value,
                               row.subvalue, *body));
      const std::string now(
          Extract(*body, {field->attribute, row.value, row.subvalue}));
      if (set_to.emplace(field->attribute, now).first->second != now) {
        return InvalidArgument("field ", Quote(field->name()),
                               " and a synonym are given different values");
      }
    }
    if (table_ == nullptr || CountRows(*body, Above(row)) > 0)
      return absl::OkStatus();
    return InvalidArgument("an only row that is all empty cannot be stored");
  }

 private:
  static bool IsId(const Field& field) {
    return !field.computed && field.attribute == 0;
  }

  // nullptr for a position.
  const Field* FieldOf(const v1::NamedValue& given) const {
    if (table_ != nullptr &&
        (given.name() == kValueColumn || given.name() == kSubvalueColumn))
      return nullptr;
    return &file_.fields[FindByName(file_.fields, given.name(), "").value()];
  }

  // The value whose subvalues are the row's neighbours, or 0 if values are.
  int Above(const RowKey& row) const {
    return table_->subvalues ? row.value : 0;
  }

  static int CountRows(absl::string_view body, const std::set<int>& attributes,
                       int value) {
    size_t max = 0;
    for (const int attribute : attributes) {
      max = std::max(max, Elements(Extract(body, {attribute, value}),
                                   value == 0 ? kValueMark : kSubvalueMark)
                              .size());
    }
    return static_cast<int>(max);
  }
  int CountRows(absl::string_view body, int value) const {
    return CountRows(body, aligned_, value);
  }

  absl::Status CheckMayMove() const {
    if (aligned_.empty())
      return InvalidArgument(table_->name(), " has only computed fields");
    for (const Field& field : file_.fields) {
      if (aligned_.contains(field.attribute) && field.mapped &&
          !field.modifiable()) {
        return InvalidArgument("a field that keeps step with ", table_->name(),
                               " is not mapped as modifiable");
      }
    }
    return absl::OkStatus();
  }

  // Settles the position of a new row, and puts an empty one there.
  absl::Status MakeRoom(RowKey& row, Body& body) const {
    if (table_ == nullptr) {
      if (body) return AlreadyExists("the item exists already");
      body.emplace();
      return absl::OkStatus();
    }
    if (!body) return NotFound("there is no such item in ", file_.name);
    RETURN_IF_ERROR(CheckMayMove());
    if (table_->subvalues) {
      const int values = CountRows(
          *body, AlignedAttributes(file_, {"", false, table_->members}), 0);
      if (row.value == 0 || row.value > std::max(values, 1)) {
        return InvalidArgument(kValueColumn, " must be given, from 1 to ",
                               std::max(values, 1));
      }
    }
    int& position = table_->subvalues ? row.subvalue : row.value;
    const int next = CountRows(*body, Above(row)) + 1;
    if (position > next)
      return InvalidArgument("position ", position, " would leave a gap after ",
                             next - 1);
    if (position == 0) position = next;
    for (const int attribute : aligned_) {
      // The first row of all takes no mark, and so needs no room.
      if (next > 1)
        *body = Insert(*body, {attribute, row.value, row.subvalue}, "");
    }
    return absl::OkStatus();
  }

  absl::Status Delete(const RowKey& row, Body& body) const {
    if (table_ == nullptr) {
      body.reset();
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(CheckMayMove());
    for (const int attribute : aligned_)
      *body = Remove(*body, {attribute, row.value, row.subvalue});
    return absl::OkStatus();
  }

  const File& file_;
  const VirtualTable* table_;
  const Charset& charset_;
  std::set<int> aligned_;
};

}  // namespace

absl::Status WriteRows(
    Account& account, absl::string_view table,
    const std::vector<RowChange>& changes,
    absl::FunctionRef<absl::StatusOr<bool>(const File&, const TableInfo&)>
        admit) {
  ASSIGN_OR_RETURN(const size_t index, account.FindBase(table));
  ASSIGN_OR_RETURN(const File mapped, account.Describe(index));
  const File file = WithSubvalueTable(mapped, table).value_or(mapped);
  const auto found = FindByName(file.virtual_tables, table, "");
  const VirtualTable* part =
      found.ok() && table != file.name ? &file.virtual_tables[*found] : nullptr;
  const TableInfo info = DescribeTable(file, part);
  ASSIGN_OR_RETURN(const bool ids_readable, admit(file, info));
  const RowEditor editor(file, part, *account.info().charset);

  // Locks are taken in the order of the ids, so that two statements cannot
  // deadlock.
  std::map<std::string, std::vector<Edit>> by_id;
  for (const RowChange& change : changes) {
    for (const v1::NamedValue& given : change.values) {
      RETURN_IF_ERROR(
          FindByName(info.columns, given.name(), "column").status());
    }
    ASSIGN_OR_RETURN(const RowKey row, change.key ? RowKey::Decode(*change.key)
                                                  : editor.Locate(change));
    by_id[row.id].push_back({row, &change});
  }
  const auto naming = [&](const std::string& id, const absl::Status& status) {
    if (status.ok() || ids_readable) return status;
    return absl::Status(
        status.code(), absl::StrReplaceAll(status.message(),
                                           {{"item " + Quote(id), "an item"}}));
  };
  for (const auto& [id, edits] : by_id)
    RETURN_IF_ERROR(naming(id, account.Lock({index}, id, /*wait=*/true)));

  std::vector<std::pair<std::string, Body>> results;
  for (auto& [id, edits] : by_id) {
    ASSIGN_OR_RETURN(Body body, account.Read({index}, id));
    if (edits[0].change->key &&
        (!body || RowKey::HashOf(*body) != edits[0].row.hash))
      return StaleRow();
    if (edits[0].change->lock_only) continue;
    if (edits[0].change->remove) {
      std::sort(edits.begin(), edits.end(), [](const Edit& a, const Edit& b) {
        return std::tie(a.row.value, a.row.subvalue) >
               std::tie(b.row.value, b.row.subvalue);
      });
    }
    for (const Edit& edit : edits)
      RETURN_IF_ERROR(
          naming(id, At("item " + Quote(id), editor.Apply(edit, body))));
    results.emplace_back(id, std::move(body));
  }
  for (auto& [id, body] : results) {
    RETURN_IF_ERROR(naming(
        id, account.Write({index}, id, std::move(body), /*keep_lock=*/false)));
  }
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
