#include "backends/multivalue/commands/collections.h"

#include <algorithm>
#include <set>

#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/tables/tables.h"

namespace dsline::multivalue {
namespace {

enum TableFlag : int32_t {
  kPointer = 2,
  kRealFile = 4,
  kValuesTable = 8,
  kSubvaluesTable = 16,
  kSystemPointer = 32,
  kBaseTable = 64,
};

int32_t VisualBasicType(v1::ColumnType type) {
  constexpr int32_t kLong = 4, kCurrency = 5, kDateTime = 8, kText = 10;
  if (type == v1::COLUMN_TYPE_INTEGER) return kLong;
  if (type == v1::COLUMN_TYPE_DECIMAL) return kCurrency;
  return type == v1::COLUMN_TYPE_TEXT ? kText : kDateTime;
}

// Every file that the account will describe.
absl::StatusOr<std::vector<File>> DescribeAll(Account& account) {
  std::vector<File> files;
  for (size_t index = 0; index < account.info().files.size(); ++index) {
    absl::StatusOr<File> file = account.Describe(index);
    if (file.ok()) {
      files.push_back(*std::move(file));
    } else if (!absl::IsNotFound(file.status()) &&
               !absl::IsPermissionDenied(file.status())) {
      return file.status();
    }
  }
  return files;
}

// A file; or the base of a virtual table, with that table's fields alone.
absl::StatusOr<File> FieldsOf(Account& account, absl::string_view name) {
  const auto index = FindByName(account.info().files, name, "table");
  if (index.ok()) return account.Describe(*index);
  const absl::StatusOr<size_t> base = account.FindBase(name);
  if (!base.ok())
    return absl::IsNotFound(base.status()) ? index.status() : base.status();
  ASSIGN_OR_RETURN(File file, account.Describe(*base));
  ASSIGN_OR_RETURN(const size_t table,
                   FindByName(file.virtual_tables, name, "table"));
  const std::vector<std::string>& members = file.virtual_tables[table].members;
  const bool subvalues = file.virtual_tables[table].subvalues;
  std::erase_if(file.fields, [&](const Field& field) {
    return field.id != kIdField &&
           (field.subvalued != subvalues ||
            std::count(members.begin(), members.end(), field.id) == 0);
  });
  return file;
}

}  // namespace

absl::Status CheckSelector(int32_t selector) {
  if (selector >= 0 && selector <= 255) return absl::OkStatus();
  return InvalidArgument("selector must be 0 to 255");
}

bool Selects(int32_t selector, int32_t flags) {
  return selector == 0 || (selector & flags) != 0;
}

absl::StatusOr<v1::TableCollectionResponse> TableCollection(Account& account,
                                                            int32_t selector) {
  RETURN_IF_ERROR(CheckSelector(selector));
  v1::TableCollectionResponse response;
  const auto offer = [&](const std::string& name, int32_t flags,
                         const std::string& path,
                         const std::string& problem = "") {
    if (!Selects(selector, flags)) return;
    v1::VantageTable& table = *response.add_tables();
    table.set_name(name);
    table.set_flags(flags);
    table.set_path(path);
    table.set_problem(problem);
  };
  ASSIGN_OR_RETURN(const std::vector<File> files, DescribeAll(account));
  for (const File& file : files) {
    offer(file.name,
          MappingFlag(file.mapped) | (file.is_pointer ? kPointer : kRealFile) |
              (file.leads_to_register ? kSystemPointer : 0) |
              (file.virtual_tables.empty() ? 0 : kBaseTable),
          file.is_pointer ? file.target : account.info().name, file.problem);
    for (const VirtualTable& table : file.virtual_tables) {
      if (ShownMembers(file, table).empty()) continue;
      offer(table.name(),
            MappingFlag(true) |
                (table.subvalues ? kSubvaluesTable : kValuesTable),
            file.name);
    }
  }
  response.set_return_code(response.tables_size());
  return response;
}

absl::StatusOr<v1::FieldCollectionResponse> FieldCollection(
    Account& account, absl::string_view table, int32_t selector) {
  RETURN_IF_ERROR(CheckSelector(selector));
  ASSIGN_OR_RETURN(const File file, FieldsOf(account, table));
  std::set<std::string> in_virtual_tables;
  for (const VirtualTable& each : file.virtual_tables) {
    in_virtual_tables.insert(each.members.begin(), each.members.end());
  }
  v1::FieldCollectionResponse response;
  std::set<int> attributes_seen;
  for (const Field& field : file.fields) {
    int32_t flags = MappingFlag(field.mapped);
    if (field.mapped && in_virtual_tables.contains(field.id))
      flags |= kInVirtualTable;
    const std::optional<Piece> piece = PieceOf(field);
    int32_t usual = piece && piece->attribute == 0 ? kKey : 0;
    if (!field.computed) {
      usual |= field.attribute == 0 ? kKey : kModifiable;
      if (!attributes_seen.insert(field.attribute).second) usual |= kSynonym;
    }
    flags |= field.flags.value_or(usual);
    if (!Selects(selector, flags)) continue;
    v1::VantageField& entry = *response.add_fields();
    entry.set_name(field.name());
    entry.set_flags(flags);
    entry.set_type(VisualBasicType(field.type.type));
    entry.set_position(piece ? piece->attribute : field.attribute);
    entry.set_size(field.width);
    entry.set_conversion(field.conversion);
    entry.set_multivalued(field.multivalued);
    entry.set_association(field.association);
    entry.set_computed(field.computed);
    if (!piece) continue;
    entry.set_delimiter(Printable({&piece->delimiter, 1}));
    entry.set_delimiter_position(piece->position);
  }
  response.set_return_code(response.fields_size());
  return response;
}

}  // namespace dsline::multivalue
