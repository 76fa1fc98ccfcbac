#include "backends/multivalue/commands.h"

#include <algorithm>
#include <set>

#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/tables.h"

namespace dsline::multivalue {
namespace {

enum TableFlag : int32_t {
  kRealFile = 4,
  kValuesTable = 8,
  kSubvaluesTable = 16,
  kBaseTable = 64,
};

enum FieldFlag : int32_t {
  kSynonym = 2,
  kKey = 4,
  kModifiable = 8,
  kInVirtualTable = 64,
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
absl::StatusOr<File> DescribeTable(Account& account, absl::string_view name) {
  const auto index = FindByName(account.info().files, name, "table");
  if (index.ok()) return account.Describe(*index);
  ASSIGN_OR_RETURN(std::vector<File> files, DescribeAll(account));
  for (File& file : files) {
    const auto table = FindByName(file.virtual_tables, name, "table");
    if (!table.ok()) continue;
    std::vector<Field> fields;
    if (file.fields[0].id == kIdField) fields.push_back(file.fields[0]);
    for (const Field* field : ShownMembers(file, file.virtual_tables[*table])) {
      fields.push_back(*field);
    }
    file.fields = std::move(fields);
    return file;
  }
  return index.status();
}

absl::StatusOr<std::vector<const Field*>> SelectFields(
    const File& file,
    const google::protobuf::RepeatedPtrField<std::string>& names) {
  std::vector<const Field*> fields;
  for (const Field& field : file.fields) {
    if (names.empty() && field.mapped && field.id != kIdField) {
      fields.push_back(&field);
    }
  }
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(const size_t index,
                     FindByName(file.fields, name, "readable field"));
    const Field* field = &file.fields[index];
    if (!field->problem.empty()) {
      return NotFound("field ", Quote(name),
                      " cannot be computed: ", field->problem);
    }
    if (!field->mapped)
      return NotFound("field ", Quote(name), " is not mapped");
    if (std::count(fields.begin(), fields.end(), field) > 0) {
      return InvalidArgument("field ", Quote(name), " is named twice");
    }
    fields.push_back(field);
  }
  return fields;
}

absl::Status AddFields(const RawItem& raw,
                       const std::vector<const Field*>& fields,
                       Account& account, v1::TypedItem& item) {
  const Charset& charset = *account.info().charset;
  const Elements attributes(raw.body, kAttributeMark);
  for (const Field* field : fields) {
    v1::NamedValue& named = *item.add_fields();
    named.set_name(field->name());
    v1::Value& value = *named.mutable_value();
    const auto decode = field->multivalued ? DecodeValues : DecodeValue;
    if (!field->computed) {
      decode(field->type, charset,
             field->attribute == 0 ? raw.id : attributes.At(field->attribute),
             value);
      continue;
    }
    ASSIGN_OR_RETURN(const auto computed,
                     Compute(*field->formula, raw, account));
    if (computed.fault.empty()) {
      decode(field->type, charset, computed.text, value);
    } else {
      value.mutable_invalid()->set_reason(computed.fault);
    }
  }
  return absl::OkStatus();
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
                         const std::string& path) {
    if (!Selects(selector, flags)) return;
    v1::VantageTable& table = *response.add_tables();
    table.set_name(name);
    table.set_flags(flags);
    table.set_path(path);
  };
  ASSIGN_OR_RETURN(const std::vector<File> files, DescribeAll(account));
  for (const File& file : files) {
    offer(file.name,
          MappingFlag(file.mapped) | kRealFile |
              (file.virtual_tables.empty() ? 0 : kBaseTable),
          account.info().name);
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
  ASSIGN_OR_RETURN(const File file, DescribeTable(account, table));
  std::set<std::string> in_virtual_tables;
  for (const VirtualTable& each : file.virtual_tables) {
    in_virtual_tables.insert(each.members.begin(), each.members.end());
  }
  v1::FieldCollectionResponse response;
  std::set<int> attributes_seen;
  for (const Field& field : file.fields) {
    int32_t flags = MappingFlag(field.mapped);
    if (in_virtual_tables.contains(field.id)) flags |= kInVirtualTable;
    if (!field.computed) {
      flags |= field.attribute == 0 ? kKey : kModifiable;
      if (!attributes_seen.insert(field.attribute).second) flags |= kSynonym;
    }
    if (!Selects(selector, flags)) continue;
    v1::VantageField& entry = *response.add_fields();
    entry.set_name(field.name());
    entry.set_flags(flags);
    entry.set_type(VisualBasicType(field.type.type));
    entry.set_position(field.attribute);
    entry.set_size(field.width);
    entry.set_conversion(field.conversion);
    entry.set_multivalued(field.multivalued);
    entry.set_association(field.association);
    entry.set_computed(field.computed);
  }
  response.set_return_code(response.fields_size());
  return response;
}

absl::StatusOr<v1::ReadItemsResponse> ReadItems(
    Account& account, const v1::ReadItemsRequest& request) {
  ASSIGN_OR_RETURN(const size_t index,
                   FindByName(account.info().files, request.table(), "file"));
  ASSIGN_OR_RETURN(const File file, account.Describe(index));
  if (!file.mapped)
    return NotFound("file ", Quote(file.name), " is not mapped");
  ASSIGN_OR_RETURN(const auto fields, SelectFields(file, request.fields()));

  const Charset& charset = *account.info().charset;
  v1::ReadItemsResponse response;
  size_t bytes = 0;
  for (const std::string& text : request.ids()) {
    // No item has an id that the character set cannot spell.
    const std::string id = charset.Encode(text).value_or("");
    ASSIGN_OR_RETURN(std::optional<std::string> body, account.Read(index, id));
    if (!body) {
      response.add_missing_ids(text);
      continue;
    }
    v1::TypedItem& item = *response.add_items();
    item.set_id(text);
    RETURN_IF_ERROR(AddFields({id, *std::move(body)}, fields, account, item));
    bytes += item.ByteSizeLong();
    if (bytes > kLargestReply) {
      return ResourceExhausted(
          "these items do not fit one reply; ask for fewer items or fields");
    }
  }
  response.set_return_code(1);
  return response;
}

}  // namespace dsline::multivalue
